"""Real recordings through the whole import, with no mapping."""

import pytest

from apps.catalog.models import Trial
from tests.exchange.studies import export, import_path
from tests.shared import DATA, needs_recordings

pytestmark = needs_recordings


@pytest.mark.parametrize(
    ("path", "rates_hz", "channels"),
    [
        ("formats/delsys_trigno.csv", {148, 1259}, 14),
        ("formats/vicon_nexus.csv", {2000}, 38),
        ("formats/myo-capture", {50, 200}, 14),
        ("formats/step32_one_stride.csv", {2000}, 3),
        ("start-stop/young_1.csv", {100}, 8),
    ],
)
def test_a_recording_imports_and_its_export_imports_too(dataset, tmp_path, path, rates_hz, channels):
    assert import_path(DATA / path).state == "done"
    signals = Trial.objects.get().signals.all()
    assert ({round(signal.rate_hz) for signal in signals}, len(signals)) == (rates_hz, channels)
    assert import_path(export(dataset, tmp_path / "out", format="parquet")).tally() == "1 already there"


def test_dead_pressure_channels_are_flagged_and_the_gyroscope_takes_over(dataset):
    import_path(DATA / "start-stop/sticks_and_braces.csv")
    trial = Trial.objects.get()
    assert {flag["channel"] for flag in trial.quality} >= {"heel", "toe"}
    assert (trial.gait.current.method, trial.gait.current.strides.count > 3) == ("csav", True)


def test_a_clipped_gyroscope_is_flagged(dataset):
    import_path(DATA / "formats/hugadb_walk_clipped.txt", mapping={"rate_hz": 59})
    assert ("clipped", "gyro_rs_y") in {(flag["code"], flag["channel"]) for flag in Trial.objects.get().quality}
