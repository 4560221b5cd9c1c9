"""The default detector: a small network that reads the power before and after each moment."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.special import logit

from gaitcore.emg.blocks import blocks, samples_in
from gaitcore.emg.conditioning import FULL_RATE_HZ, low_rate_notes
from gaitcore.emg.detection.base import Activity, Context, DetectorParams, detector
from gaitcore.emg.network import Singles, shipped_network
from gaitcore.emg.rest import Rest, RestParams, find_rest, frame_power
from gaitcore.methods import param
from gaitcore.signals import Channel, Floats, runs

FRAME_S = 0.002
WINDOWS_S = (0.002, 0.006, 0.012, 0.024, 0.05, 0.1, 0.2)
SURROUNDINGS_S = (0.5, 3.0)
_PEAK_WINDOW_S = 0.1
_SMOOTHING_S = 0.01
_BLOCK_FRAMES = 2**14
_FAINTEST = 0.05  # of the noise power
_LOUDEST = 1e4  # a cleaner signal than any in training is read as if it had this much less noise than peak


@dataclass(frozen=True)
class PowerNetParams(DetectorParams, RestParams):
    edge_probability: float = param(
        0.5, "Probability at a burst's edges", "Raise it for shorter bursts, lower it for longer.", low=0.01, high=0.99
    )
    peak_probability: float = param(
        0.95,
        "Probability that a burst must reach",
        "Raise it to drop doubtful bursts, lower it to keep faint ones.",
        low=0.01,
        high=0.9999,
    )


def relative_power(channel: Channel, rest: Rest) -> Channel:
    """The power of each frame, in units of the noise's."""
    hop = samples_in(FRAME_S, channel.rate_hz)
    power = frame_power(channel.samples, hop) / rest.power(channel.samples)
    return Channel(channel.name, power, channel.rate_hz / hop)


def power_features(power: Floats, frame_rate_hz: float, rate_hz: float) -> Singles:
    """A row per frame: the log power before and after it, the strongest power around it, and the bandwidth."""
    known = np.isfinite(power)
    widths = [samples_in(window_s, frame_rate_hz) for window_s in (*WINDOWS_S, _PEAK_WINDOW_S)]
    reach, count = max(widths), len(power)
    energy, frames = (np.cumsum(np.pad(v, (reach + 1, reach)), dtype=float) for v in (np.where(known, power, 0), known))

    def trailing_means(width: int) -> Floats:
        return ((energy[width:] - energy[:-width]) / np.maximum(frames[width:] - frames[:-width], 1))[
            reach + 1 - width :
        ]

    rows = np.empty((2 * len(WINDOWS_S) + len(SURROUNDINGS_S) + 1, count), dtype=np.float32)
    for index, width in enumerate(widths[:-1]):
        means = trailing_means(width)
        rows[2 * index], rows[2 * index + 1] = means[:count], means[width - 1 :][:count]
    level = trailing_means(widths[-1])[widths[-1] // 2 :][:count]
    for index, span_s in enumerate(SURROUNDINGS_S, 2 * len(WINDOWS_S)):
        rows[index] = maximum_filter1d(level, samples_in(span_s, frame_rate_hz))
    rows[:-1] = (rows[:-1] + _FAINTEST) / np.maximum(rows[-2] / _LOUDEST, 1)
    rows[-1] = min(rate_hz / FULL_RATE_HZ, 1)
    return np.log(np.maximum(rows, _FAINTEST), dtype=np.float32).T / np.float32(3)


@detector
def detect_power_net(channel: Channel, params: PowerNetParams, context: Context) -> Activity:
    rest = find_rest(channel, params)
    power = relative_power(channel, rest)
    odds = _log_odds(power, channel.rate_hz)
    active = (odds > logit(params.edge_probability)) & np.isfinite(power.samples)
    sure = odds > logit(params.peak_probability)
    for start, stop in runs(active):
        active[start:stop] = sure[start:stop].any()
    notes = low_rate_notes(channel, "edges are less exact and faint bursts can be missed")
    return Activity(active, power.rate_hz, (*rest.notes, *notes))


def _log_odds(power: Channel, rate_hz: float) -> Singles:
    network = shipped_network("power-net")
    odds = np.empty(len(power), dtype=np.float32)
    margin = samples_in(max(SURROUNDINGS_S) / 2 + _PEAK_WINDOW_S, power.rate_hz)
    for block in blocks(0, len(power), margin, _BLOCK_FRAMES):
        features = power_features(power.samples[block.padded], power.rate_hz, rate_hz)
        odds[block.own] = network.log_odds(features[block.inner])
    return uniform_filter1d(odds, samples_in(_SMOOTHING_S, power.rate_hz) | 1)
