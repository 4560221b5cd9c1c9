"""Telling walking from sway and noise by shape alone, for signals whose size proves nothing."""

from itertools import pairwise

import numpy as np

from gaitcore.gait.segmentation.swings import PUSH_OFF_DEPTH, Lobe, push_off_depth
from gaitcore.signals import Channel, Floats

STRIDE_S = (0.55, 5.0)
POINTS = 40
ALIKE = 0.85
MANY_SWINGS = 8
BRISK_SWING_S = 0.45


def repeats(smooth: Channel, swings: list[Lobe], share: float = 0.4) -> bool:
    """Whether enough of the successive strides have the same length and shape for chance to be ruled out."""
    strides = [smooth.samples[a.stop : b.stop] for a, b in pairwise(swings)]
    whole = [stride for stride in strides if np.isfinite(stride).all()]
    alike = [_alike(first, second, smooth.rate_hz) for first, second in pairwise(whole)]
    return sum(alike) >= max(share * len(alike), 3)


def is_clean(velocity: Channel, smooth: Channel, swings: list[Lobe]) -> bool:
    """Swings too few or too uneven to repeat must be well formed, and be nearly all the forward motion there is."""
    whole = [swing for swing in swings if not swing.cut]
    rests_s = [(b.start - a.stop) / smooth.rate_hz for a, b in pairwise(swings)]
    if not whole or not 0.3 <= min(rests_s or [smooth.duration_s]) <= STRIDE_S[1]:
        return False
    forward = np.maximum(np.nan_to_num(smooth.samples), 0) ** 2
    swung = sum(forward[swing.start : swing.stop].sum() for swing in swings)
    formed = [swing for swing in whole if _is_well_formed(velocity, smooth, swing)]
    return bool(
        swung > 0.92 * forward.sum()
        and len(formed) > len(whole) / 2
        and max(swing.peak for swing in formed) > 0.55 * np.nanmax(np.abs(smooth.samples))
    )


def are_leg_like(velocity: Channel, smooth: Channel, swings: list[Lobe]) -> bool:
    """A lenient test for swings known to have a leg's size, which limping passes and waving the sensor about fails."""
    whole = [swing for swing in swings if not swing.cut]
    if len(whole) >= MANY_SWINGS and lopsidedness(smooth.samples) < 0.2:  # as fast backward as forward
        return False
    return sum(_is_well_formed(velocity, smooth, swing) for swing in whole) >= len(whole) / 3


def lopsidedness(values: Floats) -> float:
    """From -1 to 1: how far the large positive values outweigh the large negative ones."""
    cubes = np.nan_to_num(values * values * values)
    total = np.abs(cubes).sum()
    return float(cubes.sum() / total) if total else 0.0


def _alike(first: Floats, second: Floats, rate_hz: float) -> bool:
    shorter, longer = sorted((len(first), len(second)))
    if shorter < STRIDE_S[0] * rate_hz or longer > min(STRIDE_S[1] * rate_hz, 1.35 * shorter):
        return False
    a, b = (stride[np.linspace(0, len(stride) - 1, POINTS).astype(int)] for stride in (first, second))
    return bool(2 * (a @ b) > ALIKE * (a @ a + b @ b))


def _is_well_formed(velocity: Channel, smooth: Channel, swing: Lobe) -> bool:
    """One full arch after a push-off. A slow swing has less impact to shake it, and a gentler push-off."""
    arch, raw = (each.samples[swing.start : swing.stop] for each in (smooth, velocity))
    width_s = swing.width / smooth.rate_hz
    most_ripple, deepest = (0.1, 1.2) if width_s <= BRISK_SWING_S else (0.045, 0.65)
    return bool(
        0.18 <= width_s <= 1.2
        and swing.area > 0.5 * swing.peak * width_s
        and np.abs(np.diff(arch)).sum() < 2.3 * swing.peak
        and np.abs(raw - arch).mean() < most_ripple * swing.peak
        and PUSH_OFF_DEPTH <= push_off_depth(smooth, swing) <= deepest
    )
