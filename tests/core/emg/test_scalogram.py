import numpy as np
import pytest

from gaitcore.emg.activations import Burst
from gaitcore.emg.scalogram import describe_bursts, scalogram
from gaitcore.signals import Channel
from tests.core.emg.signals import changed, gated_noise


def tone(frequency_hz, rate_hz=2000.0, duration_s=1.0):
    return Channel("a", 3 * np.sin(2 * np.pi * frequency_hz * np.arange(duration_s * rate_hz) / rate_hz), rate_hz)


@pytest.mark.parametrize(("frequency_hz", "rate_hz"), [(40, 200.0), (40, 2000.0), (150, 1500.0)])
def test_a_tone_shows_at_its_frequency(frequency_hz, rate_hz):
    result = scalogram(tone(frequency_hz, rate_hz))
    assert result.frequencies_hz[result.energy.sum(axis=1).argmax()] == pytest.approx(frequency_hz, rel=0.12)
    assert result.frequencies_hz.max() < rate_hz / 2


def test_a_spike_shows_at_its_time_on_every_scale():
    result = scalogram(changed(Channel("a", np.zeros(2000), 2000.0, start_s=5), 5.4, 5.4005, 1))
    np.testing.assert_allclose(result.energy @ result.times_s / result.energy.sum(axis=1), 5.4, atol=0.001)


def test_a_long_channel_is_averaged_down_and_keeps_its_gap():
    result = scalogram(changed(tone(100, duration_s=10), 4, 5, np.nan), max_columns=100)
    assert result.energy.shape == (82, 100)
    np.testing.assert_array_equal(np.isnan(result.energy[0]), (result.times_s > 4) & (result.times_s < 5))


def test_a_burst_is_described_by_its_amplitude_and_band():
    [described] = describe_bursts(tone(100), [Burst("a", 0.2, 0.7)])
    assert (described["rms"], described["peak"]) == pytest.approx((3 / np.sqrt(2), 3), rel=0.01)
    assert 50 < described["low_hz"] < 100 < described["high_hz"] < 200


def test_a_burst_without_signal_has_times_alone():
    channel = changed(gated_noise()[0], 1, 2, np.nan)
    for described in describe_bursts(channel, [Burst("soleus", 1.2, 1.4), Burst("soleus", 9, 9.2)]):
        assert described["duration_s"] == pytest.approx(0.2)
        assert described["rms"] is described["low_hz"] is None
