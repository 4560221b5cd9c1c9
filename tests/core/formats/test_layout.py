"""The dataset layout: finding its trials, and reading their labels."""

import numpy as np
import pytest

from gaitcore.errors import FormatError
from gaitcore.formats.discovery import discover
from gaitcore.gait.status import status_column
from tests.core.formats.files import HEADERS, ROWS, read_one, write_table, write_trial


def cycling(codes):
    return ["NaN"] * 40 + [codes[at // 20 % len(codes)] for at in range(360)]


def touch(root, *paths):
    for path in paths:
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text("x")


@pytest.mark.parametrize("suffix", [".csv", ".xls", ".xlsx", ".parquet"])
def test_a_label_file_is_kept_without_loss(tmp_path, suffix):
    write_trial(tmp_path, suffix, cycling("12345"))
    recording = read_one(tmp_path)
    assert status_column(recording.labels, "", recording.clock).tolist() == cycling("12345")
    assert [(e.event, e.time_s) for e in recording.labels.events[:2]] == [("IC", 0.2), ("HR", 0.3)]
    assert recording.extras == {"time_header": "Time", "status_as_text": True, "group_runs": [[1, 400]]}
    assert recording.notes == ()


def test_status_stored_as_numbers_is_known_as_such(tmp_path):
    write_trial(tmp_path, ".xls", [1] * 200 + [2] * 200)
    assert read_one(tmp_path).extras["status_as_text"] is False


@pytest.mark.parametrize(
    ("name", "codes", "events"),
    [
        ("Sub01_WAK_01", "12", {"IC", "TO"}),
        ("Sub01_RAMP_01", "123", {"IC", "TO", "MS"}),
        ("Sub1_WAK_Data", "12345", {"IC", "MSF", "MSE", "TO", "MWF"}),
        ("Sub01_UPS_Data", "123", {"IC", "TO", "MWF"}),
        ("Sub01_SITDN_Data", "AR", set()),
        ("Sub01_WAK_01", "123", set()),
        ("Sub01_RUN_01", "1234", set()),
    ],
)
def test_codes_give_events_only_in_a_scheme_that_they_fit(tmp_path, name, codes, events):
    write_table(tmp_path / "Sub01/Data" / f"{name}.csv", [HEADERS, *ROWS])
    rows = [[row[0], code] for row, code in zip(ROWS, cycling(codes), strict=True)]
    write_table(tmp_path / "Sub01/Labels" / f"{name.replace('_Data', '_Label')}.csv", [["time", " STATUS"], *rows])
    recording = read_one(tmp_path)
    assert (recording.subject, recording.number) == ("Sub01", 1)
    assert {event.event for event in recording.labels.events} == events
    assert status_column(recording.labels, "", recording.clock).tolist() == cycling(codes)
    assert bool(recording.notes) == (not events)


def test_a_status_of_nan_throughout_is_no_labels(tmp_path):
    write_trial(tmp_path, status=["NaN"] * 400)
    assert read_one(tmp_path).labels is None


def test_a_slip_in_the_status_is_named(tmp_path):
    write_trial(tmp_path, status=[*cycling("12")[:-1], "l"])
    with pytest.raises(FormatError, match=r"Label\.csv, row 401, column Status"):
        read_one(tmp_path)


def test_labels_follow_their_own_time_and_say_so(tmp_path):
    write_trial(tmp_path)
    rows = [[at / 10, 1 + at // 5 % 2, at // 10 or ""] for at in range(20)]
    write_table(tmp_path / "Sub01/Label/Sub01_WAK_01.csv", [["Time", "Status", "Group"], *rows])
    recording = read_one(tmp_path)
    assert [event.time_s for event in recording.labels.events] == [0.5, 1.0, 1.5]
    assert recording.extras["group_runs"] == [[None, 10], [1, 10]]
    np.testing.assert_array_equal(recording.extras["label_clock"], np.arange(20) / 10)
    assert "differs" in recording.notes[0]


def test_a_study_is_found_among_outer_folders_litter_and_stray_files(tmp_path):
    trial = "a/b/sub1/DATA/SUB01_wak_02 .XLS", "a/b/sub1/Label/Sub01_WAK_02_label.csv"
    strays = "a/b/Codes/Sub01_WAK_03.csv", "a/b/notes.csv", "a/b/sub1/DATA/Sub01_WAK_02 - Copy.xls"
    touch(tmp_path, *trial, *strays, "a/b/Subject Information.xlsx", "a/b/~$x.xlsx", "__MACOSX/a/._Sub01_WAK_01.xls")
    study = discover(tmp_path)
    assert [(s.files, s.subject, s.mode, s.number) for s in study.sources] == [(trial, "Sub01", "WAK", 2)]
    assert (study.companions, study.ignored, study.problems) == (("a/b/Subject Information.xlsx",), strays, ())


@pytest.mark.parametrize("subject", ["P_01", "a.b c", "007", "Data", "Codes", "x_WAK_01", "Zoë", "-x", "sub1"])
@pytest.mark.parametrize("mode", ["WAK", "LABEL", "UP-2", "10"])
def test_exported_names_read_back_unchanged(tmp_path, subject, mode):
    files = f"{subject}/Data/{subject}_{mode}_03.csv", f"{subject}/Label/{subject}_{mode}_03_Label.csv"
    touch(tmp_path, *files, "manifest.json")
    assert [(s.files, s.subject, s.mode, s.number) for s in discover(tmp_path).sources] == [(files, subject, mode, 3)]


def test_files_that_cannot_be_placed_are_problems(tmp_path):
    wrong = ["Sub01/Data/Sub01_WAK_01.csv", "Sub01/Data/Sub01_WAK_01.xls", "Sub01/Label/Sub01_WAK_02.csv"]
    wrong += ["Sub03/Data/Sub02_WAK_01.csv"]
    touch(tmp_path, *wrong, "Sub01/Data/Sub01_WAK_03.csv")
    study = discover(tmp_path)
    assert [problem.file for problem in study.problems] == wrong
    assert [source.number for source in study.sources] == [3]
    assert [source.files for source in discover(tmp_path, only=wrong[:1]).sources] == [(wrong[0],)]
