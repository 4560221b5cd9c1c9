"""Min/max reduction: a few points that draw like all the samples, with no peak lost."""

import math
from dataclasses import dataclass

import numpy as np

from gaitcore.signals import Channel, Floats

BLOCK = 128  # samples; part of the stored format


@dataclass(frozen=True, eq=False)
class Trace:
    """Evenly spaced points: true samples, or each bin's lowest and highest in turn. NaN is a gap."""

    values: Floats
    start_s: float
    step_s: float
    reduced: bool


def extremes_length(samples: int) -> int:
    return 2 * math.ceil(samples / BLOCK)


def block_extremes(samples: Floats) -> Floats:
    """Each block's lowest and highest sample in turn. Kept beside a channel, they make any zoom equally quick."""
    return _extremes(samples, BLOCK)


def reduce(channel: Channel, extremes: Floats, start_s: float, end_s: float, bins: int) -> Trace:
    """What to draw of a span that is `bins` pixels wide."""
    first, stop = max(channel.index_at(start_s) - 1, 0), channel.index_at(end_s) + 1
    per_bin = math.ceil((min(stop, len(channel)) - first) / bins)
    if per_bin <= 2:
        return Trace(channel.samples[first:stop], channel.time_at(first), 1 / channel.rate_hz, reduced=False)
    if per_bin >= BLOCK:
        per_bin = math.ceil(per_bin / BLOCK) * BLOCK
    first -= first % per_bin  # bins stay where they are while the view pans, so the picture does not shimmer
    if per_bin >= BLOCK:
        values = _extremes(extremes[2 * first // BLOCK : extremes_length(stop)], 2 * per_bin // BLOCK)
    else:
        values = _extremes(channel.samples[first:stop], per_bin)
    return Trace(values, channel.time_at(first + per_bin / 4), per_bin / 2 / channel.rate_hz, reduced=True)


def _extremes(values: Floats, size: int) -> Floats:
    starts = np.arange(0, len(values), size)
    return np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]).ravel()
