"""Time-domain features of EMG over sliding windows."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gaitcore.errors import GaitError
from gaitcore.filters import highpass
from gaitcore.signals import Channel, Floats

FEATURES = ("WL", "RMS", "ZC", "SSC")  # waveform length, root mean square, zero crossings, slope sign changes
FEWEST_SAMPLES = 3
QUIET_PERCENTILE = 10


def window_features(
    channels: Sequence[Channel],
    window_s: float = 0.2,
    step_s: float = 0.04,
    *,
    highpass_hz: float = 10.0,
    noise_factor: float = 1.0,
) -> tuple[Floats, list[str], Floats]:
    """The times of the windows' centres, the column names, and a row of features per window.

    Windows cover the span that all the channels share, whatever their rates. A channel's features are NaN where
    its window touches a gap. A zero crossing or slope sign change counts only if its step exceeds `noise_factor`
    times the channel's noise, which is the RMS of its quietest windows.
    """
    if not channels:
        raise GaitError("There is no EMG channel to take features from.")
    if not (window_s > 0 and step_s > 0):
        raise GaitError("The window and its step must both be longer than 0 s.")
    first_s = max(channel.start_s for channel in channels)
    room_s = min(channel.end_s for channel in channels) - first_s - window_s
    starts_s = first_s + step_s * np.arange(math.floor(room_s / step_s + 1e-6) + 1, dtype=np.float64)
    blocks = [_features(highpass(channel, highpass_hz, 2), starts_s, window_s, noise_factor) for channel in channels]
    names = [f"{channel.name} {feature}" for channel in channels for feature in FEATURES]
    return starts_s + window_s / 2, names, np.hstack(blocks)


def _features(channel: Channel, starts_s: Floats, window_s: float, noise_factor: float) -> Floats:
    width = math.floor(window_s * channel.rate_hz + 0.01)  # a fitted rate may fall just short of the nominal one
    if width < FEWEST_SAMPLES:
        raise GaitError(
            f"A window of {window_s:g} s holds fewer than {FEWEST_SAMPLES} samples of {channel.name}, "
            f"at {channel.rate_hz:.5g} Hz. Choose a longer window."
        )
    firsts = np.minimum(np.rint((starts_s - channel.start_s) * channel.rate_hz).astype(np.intp), len(channel) - width)

    def totals(values: NDArray, count: int) -> Floats:
        running = np.concatenate(([0.0], np.cumsum(values, dtype=np.float64)))
        return running[firsts + count] - running[firsts]

    whole = totals(np.isnan(channel.samples), width) == 0
    if not whole.any():
        return np.full((len(firsts), len(FEATURES)), np.nan)
    samples = np.nan_to_num(channel.samples)
    steps = np.diff(samples)
    rms = np.sqrt(totals(samples**2, width) / width)
    large = np.abs(steps) > noise_factor * np.percentile(rms[whole], QUIET_PERCENTILE)
    crossings = (samples[:-1] * samples[1:] < 0) & large
    turns = (steps[:-1] * steps[1:] < 0) & (large[:-1] | large[1:])
    columns = totals(np.abs(steps), width - 1), rms, totals(crossings, width - 1), totals(turns, width - 2)
    return np.where(whole[:, None], np.column_stack(columns), np.nan)
