"""Telling rest from walking. A classifier has seen walking alone, and would find strides in a standing leg's noise."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import NDArray

from gaitcore.filters import highpass, piecewise
from gaitcore.gait.labels import GaitLabels, Stretch, StretchKind
from gaitcore.gait.strides import find_strides
from gaitcore.learn.tracks import sample_together
from gaitcore.signals import Channel, Floats

STEP_S = 0.05
SMOOTHING_S = 0.25
WINDOW_FRAMES = 41  # two seconds
MARGIN_FRAMES = 6  # left to the classifier, on each side of a rest
WALKING_RATIO = 2.0


def at_rest(channels: Sequence[Channel], times_s: Floats) -> NDArray[np.bool_]:
    """Whether each time lies in two seconds or more over which the muscles, on average, hardly rise and fall."""
    track = sample_together(channels, STEP_S, _level)
    if len(track) < WINDOW_FRAMES:
        return np.zeros(len(times_s), dtype=bool)
    levels = np.log(np.maximum(np.nan_to_num(track.values), 1e-10))
    highest = scipy.ndimage.maximum_filter1d(levels, WINDOW_FRAMES, axis=0)
    swings = highest - scipy.ndimage.minimum_filter1d(levels, WINDOW_FRAMES, axis=0)
    still = swings.mean(axis=1) < np.log(WALKING_RATIO)
    half = WINDOW_FRAMES // 2
    still[:half], still[-half:] = still[half], still[-half - 1]  # judge the ends by a whole window too
    widened = scipy.ndimage.maximum_filter1d(still, WINDOW_FRAMES - 2 * MARGIN_FRAMES)
    return np.interp(times_s, track.times_s, widened) > 0.5


def mark_unsteady(labels: GaitLabels, side: str, rests_s: Sequence[tuple[float, float]]) -> GaitLabels:
    """Mark the last stride before each rest, and the first after it, with whatever lies between."""
    strides, spans_s = find_strides(labels, side), []
    for start_s, end_s in rests_s:
        spans_s += [(stride.start_s, start_s) for stride in strides if stride.end_s <= start_s][-1:]
        spans_s += [(end_s, stride.end_s) for stride in strides if stride.start_s >= end_s][:1]
    unsteady = (Stretch(StretchKind.UNSTEADY, *span_s, side, "start or stop") for span_s in spans_s)
    return replace(labels, stretches=(*labels.stretches, *unsteady))


def _level(channel: Channel) -> Floats:
    width = round(SMOOTHING_S * channel.rate_hz)
    rectified = np.abs(highpass(channel, 20, order=2).samples)
    return piecewise(rectified, lambda piece: scipy.ndimage.uniform_filter1d(piece, width))
