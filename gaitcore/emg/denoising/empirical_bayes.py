"""Johnstone and Silverman's empirical Bayes thresholds under the quasi-Cauchy prior, for noise of unit variance."""

import math

import numpy as np
import scipy

from gaitcore.signals import Floats

_SURELY_SIGNAL = 20.0  # beyond this, exp(z²/2) heads for overflow and the answers no longer change
_BISECTIONS = 40


def weight_for(threshold: float) -> float:
    """The prior share of non-zero coefficients whose posterior median has this threshold."""
    excess = scipy.special.gammainc(1.5, threshold**2 / 2) / 2  # Φ(t) − tφ(t) − ½, without the cancellation near 0
    return 1 / (1 + excess / (math.exp(-(threshold**2) / 2) * threshold**2 / 2))


def threshold_for(weight: float) -> float:
    least = 1e-6
    if weight >= weight_for(least):
        return 0.0
    return scipy.optimize.brentq(lambda t: weight_for(t) - weight, least, _SURELY_SIGNAL)


def likeliest_weight(z: Floats) -> float:
    """The weight of highest marginal likelihood, no lower than that of the universal threshold."""
    squares = np.clip(z**2, 1e-12, _SURELY_SIGNAL**2)
    beta = np.expm1(squares / 2) / squares - 1

    def score(weight: float) -> float:
        return float(np.sum(beta / (1 + weight * beta)))

    lowest = weight_for(math.sqrt(2 * math.log(max(len(z), 2))))
    if score(1) >= 0:
        return 1.0
    return lowest if score(lowest) <= 0 else scipy.optimize.brentq(score, lowest, 1)


def posterior_median(z: Floats, weight: float) -> Floats:
    result = np.zeros_like(z)
    kept = np.abs(z) > max(threshold_for(weight), 1e-6)
    size = np.abs(z[kept])
    target = (1 + np.exp(-(size**2) / 2) * (size**2 * (1 / weight - 1) - 1)) / 2
    low, high = np.maximum(size - _SURELY_SIGNAL, 0), size
    for _ in range(_BISECTIONS):
        median = (low + high) / 2
        gap = size - median
        density = np.exp(-(gap**2) / 2) / math.sqrt(2 * math.pi)
        above = scipy.special.ndtr(gap) - size * density + (size * median - 1) * density * _mills_ratio(median) > target
        low, high = np.where(above, median, low), np.where(above, high, median)
    result[kept] = np.copysign((low + high) / 2, z[kept])
    return result


def _mills_ratio(x: Floats) -> Floats:
    return scipy.special.erfcx(x / math.sqrt(2)) * math.sqrt(math.pi / 2)
