"""The closed forms of the quasi-Cauchy prior, against numerical integration of its density."""

import numpy as np
import pytest
from scipy import stats

from gaitcore.emg.denoising import DENOISERS
from gaitcore.emg.denoising.empirical_bayes import likeliest_weight, posterior_median, threshold_for, weight_for
from tests.core.emg.signals import gated_noise


def integrated_median(z, weight):
    mean = np.linspace(-30, 30, 120_001)
    prior = (1 - np.abs(mean) * stats.norm.sf(np.abs(mean)) / stats.norm.pdf(mean)) / np.sqrt(2 * np.pi)
    mass = weight * prior * (mean[1] - mean[0])
    mass[len(mean) // 2] += 1 - weight
    cumulative = np.cumsum(mass * stats.norm.pdf(z - mean))
    return mean[np.searchsorted(cumulative, cumulative[-1] / 2)]


@pytest.mark.parametrize("weight", [0.02, 0.5, 1.0])
def test_the_posterior_median_is_the_integrated_one(weight):
    z = np.array([-6, -3.5, 0, 1, 2.5, 4, 15])
    np.testing.assert_allclose(posterior_median(z, weight), [integrated_median(each, weight) for each in z], atol=2e-3)


def test_the_threshold_is_where_the_posterior_median_leaves_zero():
    threshold = threshold_for(0.1)
    assert integrated_median(threshold - 0.02, 0.1) == pytest.approx(0)
    assert integrated_median(threshold + 0.02, 0.1) > 0.001


def test_pure_noise_gets_the_universal_threshold():
    z = stats.norm.ppf(np.linspace(0.001, 0.999, 1000))
    assert likeliest_weight(z) == pytest.approx(weight_for(np.sqrt(2 * np.log(1000))))


def test_the_weight_recovers_the_share_of_signal():
    rng = np.random.default_rng(0)
    spread = np.sqrt(1 / rng.beta(0.5, 1, 20_000) - 1)  # the prior, as a mixture of normals
    z = rng.normal(0, spread) * (rng.random(20_000) < 0.3) + rng.normal(size=20_000)
    assert likeliest_weight(z) == pytest.approx(0.3, abs=0.02)


def test_the_first_pass_removes_more():
    method, (channel, _) = DENOISERS["bayes"], gated_noise()
    with_it, without = (method.run(channel, method.params(first_pass=on)).channel.samples for on in (True, False))
    assert 0 < with_it.std() < without.std()
