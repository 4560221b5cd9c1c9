import numpy as np
import pytest

from gaitcore.emg.features import window_features
from gaitcore.errors import GaitError
from gaitcore.signals import Channel


def sine(rate_hz=2000.0, seconds=3.0, start_s=0.0, name="a"):
    times_s = np.arange(round(rate_hz * seconds)) / rate_hz
    return Channel(name, 2 * np.sin(2 * np.pi * 50 * times_s + 0.3), rate_hz, start_s=start_s)


def test_a_sine_has_the_features_that_its_formula_gives():
    times_s, names, matrix = window_features([sine()], noise_factor=0)
    assert names == ["a WL", "a RMS", "a ZC", "a SSC"]
    assert times_s[[0, 1, -1]] == pytest.approx([0.1, 0.14, 2.9])
    cycles = 10
    assert matrix[30] == pytest.approx([cycles * 4 * 2, np.sqrt(2), 2 * cycles, 2 * cycles], rel=0.06)


def test_the_noise_threshold_keeps_rest_from_counting():
    samples = np.random.default_rng(0).normal(size=8000) * np.repeat([1, 50], 4000)
    _, _, matrix = window_features([Channel("a", samples, 2000)], noise_factor=6)
    assert matrix[:30, 2].max() <= 1
    assert matrix[-30:, 2].min() > 150


def test_windows_cover_the_span_that_channels_of_different_rates_share():
    times_s, _, matrix = window_features([sine(), sine(500, start_s=1, name="b")])
    assert times_s[[0, -1]] == pytest.approx([1.1, 2.9])
    assert matrix[20, 1] == pytest.approx(matrix[20, 5], rel=0.01)


def test_only_windows_that_touch_a_gap_are_nan():
    gapped = sine()
    gapped.samples[2010:2030] = np.nan
    times_s, _, matrix = window_features([gapped, sine(name="b")])
    assert times_s[np.isnan(matrix[:, 0])] == pytest.approx([0.94, 0.98, 1.02, 1.06, 1.1])
    assert np.isfinite(matrix[:, 4:]).all()


def test_a_recording_shorter_than_a_window_has_no_rows():
    assert window_features([sine(seconds=0.1)])[2].shape == (0, 4)


def test_a_window_without_samples_is_refused():
    with pytest.raises(GaitError, match="longer window"):
        window_features([sine(200)], window_s=0.01)
