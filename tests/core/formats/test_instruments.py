"""What is particular to each instrument, on simulated files and on real ones."""

import shutil

import numpy as np
import pytest

from gaitcore.errors import FormatError
from gaitcore.formats.discovery import discover
from gaitcore.formats.mapping import Mapping
from gaitcore.formats.readers import read
from tests.core.formats.files import SAMPLES, WRITERS, log_lines, read_all, read_one, write_c3d, write_mat, write_table
from tests.shared import DATA, needs_recordings


def read_real(path, **mapping):
    (source,) = discover(DATA, only=[path]).sources
    return read(source, DATA, Mapping(**mapping))[0]


def test_myo_motion_may_already_be_at_200_hz(tmp_path):
    write_mat(tmp_path / "Sub3_RAMP_02.mat", {"EMG_data": SAMPLES[:8].T, "GYRO_data": SAMPLES[:3, :398].T})
    recording = read_one(tmp_path)
    assert {(channel.rate_hz, len(channel)) for channel in recording.channels} == {(200, 398)}
    assert (recording.subject, recording.mode, recording.number) == ("Sub03", "RAMP", 2)


def test_myo_streams_keep_their_offset_and_their_gaps(tmp_path):
    WRITERS["myo-capture"](tmp_path)
    lines = (tmp_path / "emg-17.csv").read_text().splitlines(keepends=True)
    (tmp_path / "emg-17.csv").write_text("".join(lines[:201] + lines[211:]))
    first, *_, emg = read_one(tmp_path).channels
    assert emg.start_s - first.start_s == pytest.approx(0.03, abs=0.005)
    assert np.flatnonzero(np.isnan(emg.samples)).tolist() == list(range(200, 210))


def test_each_column_of_an_accelerometer_workbook_is_a_trial(tmp_path):
    second = [*log_lines(270), " ACC(xyz):1.0 -", *["done"] * 9]
    write_table(tmp_path / "gait_anna_side.xlsx", zip(log_lines(280), second, strict=True))
    recordings = read_all(tmp_path)
    assert [(r.subject, r.number, r.channels[0].rate_hz) for r in recordings] == [("anna", 1, 28), ("anna", 2, 27.1)]
    assert recordings[0].extras == {"mounting": "side"}
    assert np.isnan(recordings[1].channels[0].samples[-1])


def test_c3d_events_count_from_the_first_frame(tmp_path):
    events = [("Foot Strike2", "Left", 3.5), ("RTO", "", 3.75), ("Turn", "General", 4)]
    write_c3d(tmp_path / "walk.c3d", first_frame=300, events=events)
    found = [(event.event, event.side, event.time_s) for event in read_one(tmp_path).labels.events]
    assert found == [("IC", "left", 0.5), ("TO", "right", 0.75)]


def test_a_packet_counter_shows_dropped_rows_across_its_wrap(tmp_path):
    rows = [[count, 1.5] for count in (65533, 65534, 65535, 0, 2, 3)]
    write_table(tmp_path / "mt.txt", [["// Update Rate: 60.0Hz"], ["PacketCounter", "Gyr_Y"], *rows])
    (channel,) = read_one(tmp_path).channels
    assert (channel.rate_hz, np.flatnonzero(np.isnan(channel.samples)).tolist()) == (60, [4])


def test_a_channel_beside_another_channels_time_column_is_refused(tmp_path):
    preamble = ["Label: EMG 1 Sampling frequency: 1.0e+003 Number of points: 9 start: 0 Unit: V Domain Unit: s"]
    rows = [[at / 1000, 1.5, at / 100, 2.5] for at in range(9)]
    write_table(tmp_path / "trigno.csv", [preamble, ["X[s]", "emg 1", "X[s]", "ACC.X 1"], *rows])
    assert [(c.rate_hz, c.unit) for c in read_one(tmp_path).channels] == [(1000, "V"), (100, "")]
    write_table(tmp_path / "trigno.csv", [preamble, ["X[s]", "ACC.X 1", "X[s]", "emg 1"], *rows])
    with pytest.raises(FormatError, match="column emg 1: the preamble gives 1000 Hz"):
        read_one(tmp_path)


def test_wfdb_names_keep_their_accents(tmp_path):
    WRITERS["wfdb"](tmp_path)
    header = tmp_path / "S1.hea"
    header.write_text(header.read_text().replace("TIB.A", "soléaire"), encoding="utf-16")
    assert read_one(tmp_path).channels[1].name == "semg RT soléaire"


@needs_recordings
@pytest.mark.parametrize(
    ("path", "count", "rates_hz"),
    [
        ("formats/delsys_trigno.csv", 14, {148.148, 1259.259}),
        ("formats/vicon_nexus.csv", 38, {2000}),
        ("formats/xsens_mt.txt", 12, {100}),
        ("formats/step32_one_stride.csv", 3, {2000}),
        ("formats/myo-capture/gyro-1523080528.csv", 14, {50, 200}),
        ("formats/walk.c3d", 20, {1500}),
        ("start-stop/sticks_and_braces.csv", 8, {100}),
        ("emg-walk/Sub02/Data/Sub02_WAK_01.csv", 8, {1500}),
    ],
)
def test_real_recordings_need_no_mapping(path, count, rates_hz):
    channels = read_real(path).channels
    assert (len(channels), {round(channel.rate_hz, 3) for channel in channels}) == (count, rates_hz)


@needs_recordings
def test_hugadb_needs_only_its_rate():
    channels = {c.name: c for c in read_real("formats/hugadb_walk_clipped.txt", rate_hz=59).channels}
    assert (len(channels), channels["gyro_rs_y"].unit) == (39, "°/s")
    assert channels["gyro_rs_y"].samples.max() == pytest.approx(2000, abs=0.1)


@needs_recordings
def test_the_real_c3d_gives_its_authors_events_and_a_side_for_each_plate():
    recording = read_real("formats/walk.c3d")
    rows = [line.split(",") for line in (DATA / "emg-walk/Events.csv").read_text().splitlines()]
    expected = [(row[3], float(row[4])) for row in rows if row[:2] == ["Sub02", "WAK_01"]]
    assert [(event.event, event.time_s) for event in recording.labels.events_of("right")] == expected
    assert [c.side for c in recording.channels if (c.kind, c.axis) == ("force", "z")] == ["right", "left"]


@needs_recordings
@pytest.mark.parametrize(("record", "length", "unit"), [("S1", 611_001, "mV"), ("S2", 634_701, "µV")])
def test_physionet_channels_are_known_by_name(tmp_path, record, length, unit):
    shutil.copy(DATA / f"formats/physionet_{record}.hea", tmp_path)
    np.zeros((length, 14), "<i2").tofile(tmp_path / f"{record}.dat")
    channels = {(c.kind, c.side, c.place): c for c in read_one(tmp_path).channels}
    assert len(channels) == 14
    assert channels["emg", "right", "tibialis anterior"].unit == unit
    assert len(channels["switch", "left", "foot"]) == length
