import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from gaitcore.filters import lowpass
from gaitcore.quality import FLAG_TITLES, check_quality
from gaitcore.signals import Channel, Kind
from tests.core.gait.helpers import heel_and_toe, myo, step32, swing_axis, with_gap


def codes(*channels, jitter=0.0):
    flags = check_quality(channels, jitter)
    assert all(flag.code in FLAG_TITLES and flag.channel in flag.message for flag in flags)
    return [flag.code for flag in flags]


def emg():
    return step32().channels[1]


def test_good_trials_raise_no_flag():
    for channels in (
        myo("WAK").channels,
        myo("RAMP").channels,
        myo("STAIR").channels,
        step32().channels,
        heel_and_toe(),
    ):
        assert codes(*channels, jitter=0.1) == []


@pytest.mark.parametrize("value", [0.0, 512.0, np.nan])
def test_a_dead_channel_is_flat_and_nothing_else(value):
    assert codes(swing_axis(myo()).with_samples(np.full(4000, value))) == ["flat"]


def test_an_electrode_that_dies_halfway_is_flat():
    assert codes(emg().with_samples(np.where(emg().times_s < 6, emg().samples, 0))) == ["flat"]


@pytest.mark.parametrize(("channel", "limit"), [(emg, 150), (lambda: swing_axis(myo()), 250)])
def test_a_saturated_channel_is_clipped(channel, limit):
    assert codes(channel().with_samples(channel().samples.clip(-limit, limit))) == ["clipped"]


def test_coarse_or_rectified_emg_is_not_clipped():
    assert codes(emg().with_samples(np.abs(emg().samples).round())) == []
    assert codes(emg().with_samples(np.random.default_rng(0).integers(-2, 2, 9000) * 1.0)) == []


def test_a_gap_is_flagged_with_its_place_but_one_lost_sample_is_not():
    (flag,) = check_quality([with_gap(emg(), 3.0, 3.5)])
    assert flag.code == "gaps"
    assert "0.5 s" in flag.message
    assert "3.00 s" in flag.message
    assert codes(with_gap(emg(), 3.0, 3.0005)) == []


@pytest.mark.parametrize("mains_hz", [50, 59.9])
@pytest.mark.parametrize("channel", [emg, lambda: myo().channels[6]])
def test_mains_hum_is_flagged(channel, mains_hz):
    hum = channel().samples.std() * np.sin(2 * np.pi * mains_hz * channel().times_s)
    (flag,) = check_quality([channel().with_samples(channel().samples + hum)])
    assert flag.code == "hum"
    assert f"{mains_hz:.0f} Hz" in flag.message


def test_an_irregular_clock_is_flagged_for_the_trial():
    assert [(flag.code, flag.channel) for flag in check_quality([emg()], 2.0)] == [("clock", "")]


def test_implausible_units_are_flagged_once():
    gyroscope = swing_axis(myo())
    assert codes(replace(gyroscope, unit="rad/s")) == ["units"]
    assert codes(gyroscope.with_samples(np.radians(gyroscope.samples))) == ["units"]
    assert codes(*(axis.with_samples(9.81 * axis.samples) for axis in myo().channels[:3])) == ["units"]
    assert codes(*(replace(axis, unit="m/s^2") for axis in myo().channels[:3])) == ["units"]
    assert codes(replace(emg(), unit="mV")) == ["units"]


@pytest.mark.parametrize("unit", ["°/s", ""])
@pytest.mark.parametrize("size", [2, 500], ids=["standing", "flapping"])
def test_a_gyroscope_with_no_rhythm_is_flagged(size, unit):
    noise = Channel("gyro", np.random.default_rng(0).normal(0, size, 4000), 100.0, Kind.GYRO, unit)
    assert codes(lowpass(noise, 3, 2)) == ["no-gait"]


def test_a_long_channel_is_checked_in_little_memory():
    long = emg().with_samples(np.tile(emg().samples, 200))
    tracemalloc.start()
    found = codes(long)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == []
    assert peak_bytes < long.samples.nbytes / 4
