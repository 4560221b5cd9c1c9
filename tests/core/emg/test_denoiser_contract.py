"""What every denoiser promises."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitcore.emg.denoising import DENOISERS
from gaitcore.filters import bandpass
from gaitcore.methods import describe
from tests.core.emg.signals import changed, gated_noise, memory_mapped, untidy

pytestmark = pytest.mark.parametrize("method", list(DENOISERS), ids=lambda method: method.name)


def denoise(method, channel):
    return method.run(channel, method.params())


@pytest.mark.parametrize("rate_hz", [200.0, 1111.11, 2000.0])
def test_it_quietens_the_rest_and_keeps_the_bursts_in_place(method, rate_hz):
    channel, clean = gated_noise(rate_hz)
    result = denoise(method, channel)
    resting = np.concatenate([result.channel.between(*span).samples for span in ((1, 1.5), (2.2, 2.7), (3.3, 4))])
    assert resting.std() < 0.4
    assert np.corrcoef(result.channel.samples, clean)[0, 1] > 0.95
    assert bool(result.notes) == (rate_hz == 200)


def test_it_keeps_the_channels_details_and_scales_with_its_unit(method, tmp_path):
    channel, _ = gated_noise()
    in_volts = replace(channel, samples=channel.samples * 1e-6 + 2.5, start_s=3.0, unit="V", side="left")
    result = denoise(method, memory_mapped(in_volts, tmp_path)).channel
    assert (result.name, result.rate_hz, result.start_s, result.unit, result.side) == ("soleus", 2000, 3, "V", "left")
    np.testing.assert_allclose(result.samples * 1e6, denoise(method, channel).channel.samples, atol=1e-3)


def test_a_dead_stretch_is_not_taken_for_the_noise(method):
    result = denoise(method, changed(gated_noise(duration_s=6)[0], 4, 6, 5.0)).channel
    assert result.between(1.1, 1.4).samples.std() < 0.4
    assert not result.between(4, 6).samples.any()


def test_it_leaves_no_seam_in_a_long_channel(method):
    channel, clean = gated_noise(duration_s=40, bursts_s=[(start + 0.6, start + 0.9) for start in range(40)])
    in_band = bandpass(channel.with_samples(clean), 25, 450, order=4)
    assert np.abs(denoise(method, channel).channel.samples - in_band.samples).max() < 6


@settings(derandomize=True, deadline=None, max_examples=60)
@given(seed=st.integers(0, 10**6), length=st.integers(0, 3000), rate_hz=st.sampled_from([27.9, 200.0, 1925.9]))
def test_gaps_stay_gaps_and_nothing_else_becomes_one(method, seed, length, rate_hz):
    channel = untidy(seed, length, rate_hz)
    before = channel.samples.copy()
    np.testing.assert_array_equal(np.isfinite(denoise(method, channel).channel.samples), np.isfinite(before))
    np.testing.assert_array_equal(channel.samples, before)


def test_its_parameters_are_explained_and_every_choice_runs(method):
    channel, _ = gated_noise(duration_s=1)
    for parameter in describe(method.params):
        assert parameter.label
        assert parameter.hint
        for value in (parameter.default, *parameter.choices):
            assert np.isfinite(method.run(channel, method.parse({parameter.name: value})).channel.samples).all()
