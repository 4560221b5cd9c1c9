"""Telling rest from walking. A classifier has seen walking alone, and would find strides in a standing leg's noise."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from gaitcore.filters import highpass, piecewise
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
    swings = maximum_filter1d(levels, WINDOW_FRAMES, axis=0) - minimum_filter1d(levels, WINDOW_FRAMES, axis=0)
    still = swings.mean(axis=1) < np.log(WALKING_RATIO)
    half = WINDOW_FRAMES // 2
    still[:half], still[-half:] = still[half], still[-half - 1]  # judge the ends by a whole window too
    return np.interp(times_s, track.times_s, maximum_filter1d(still, WINDOW_FRAMES - 2 * MARGIN_FRAMES)) > 0.5


def _level(channel: Channel) -> Floats:
    width = round(SMOOTHING_S * channel.rate_hz)
    return piecewise(np.abs(highpass(channel, 20, order=2).samples), lambda piece: uniform_filter1d(piece, width))
