"""Telling walking from sway and noise by shape alone, for signals whose size proves nothing."""

from itertools import pairwise

import numpy as np

from gaitcore.gait.segmentation.swings import PUSH_OFF_DEPTH, Lobe, push_off_depth
from gaitcore.signals import Channel

STRIDE_S = (0.55, 5.0)
POINTS = 40
ALIKE = 0.85
SHORT_CLIP_S = 5.0


def looks_like_walking(velocity: Channel, smooth: Channel, swings: list[Lobe]) -> bool:
    if not swings:
        return False
    return repeating_share(smooth, swings) >= 0.4 or _is_clean_clip(velocity, smooth, swings)


def repeating_share(smooth: Channel, swings: list[Lobe]) -> float:
    """The share of successive strides that have the same length and shape."""
    strides = [smooth.samples[a.stop : b.stop] for a, b in pairwise(swings)]
    alike = [_alike(first, second, smooth.rate_hz) for first, second in pairwise(strides)]
    return float(np.mean(alike)) if alike else 0.0


def _alike(first: np.ndarray, second: np.ndarray, rate_hz: float) -> bool:
    shorter, longer = sorted((len(first), len(second)))
    if shorter < STRIDE_S[0] * rate_hz or longer > min(STRIDE_S[1] * rate_hz, 1.35 * shorter):
        return False
    a, b = (stride[np.linspace(0, len(stride) - 1, POINTS).astype(int)] for stride in (first, second))
    return bool(2 * (a @ b) > ALIKE * (a @ a + b @ b))


def _is_clean_clip(velocity: Channel, smooth: Channel, swings: list[Lobe]) -> bool:
    """Too few strides to repeat must each be beyond doubt: smooth, after a push-off, and the only forward motion."""
    whole = [swing for swing in swings if not swing.cut]
    if not whole or (len(swings) == 1 and smooth.duration_s > SHORT_CLIP_S):
        return False
    forward = np.nansum(np.maximum(smooth.samples, 0) ** 2)
    swung = sum((smooth.samples[swing.start : swing.stop] ** 2).sum() for swing in swings)
    rough = np.nansum((velocity.samples - smooth.samples) ** 2) / np.nansum(smooth.samples**2)
    peaks = [swing.peak for swing in whole]
    rests_s = [(b.start - a.stop) / smooth.rate_hz for a, b in pairwise(swings)]
    return bool(
        swung > 0.93 * forward
        and rough < 0.12
        and min(peaks) > 0.3 * max(peaks)
        and all(0.2 <= swing.width / smooth.rate_hz <= 1.0 for swing in whole)
        and all(push_off_depth(smooth, swing) >= PUSH_OFF_DEPTH for swing in whole)
        and all(rest_s >= 0.35 for rest_s in rests_s)
        and min(rests_s, default=0) <= STRIDE_S[1] / 2
    )
