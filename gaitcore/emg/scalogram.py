"""The continuous db4 wavelet transform, and what it tells of each burst."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pywt
import scipy

from gaitcore.emg.activations import Burst
from gaitcore.emg.blocks import Block, unbroken_blocks
from gaitcore.emg.conditioning import condition
from gaitcore.signals import Channel, Floats

CENTRE_FREQUENCY = 5 / 7  # of db4, in cycles a sample at scale 1
FREQUENCIES_HZ = CENTRE_FREQUENCY * 2000 / np.arange(84, 2, -1)  # the published scales, 3 to 84 at 2 kHz
ENERGY_SHARE = 0.9  # of a burst, within its frequency range
_MARGIN_S = 0.25  # the longest wavelet's reach
_BLOCK_SAMPLES = 2**13


@dataclass(frozen=True, eq=False)
class Scalogram:
    """`energy` has a row per frequency (rising, unevenly spaced) and a column per time. Gaps are NaN."""

    times_s: Floats
    frequencies_hz: Floats
    energy: Floats


def frequencies_hz(rate_hz: float) -> Floats:
    """The published frequencies that a rate can carry."""
    return FREQUENCIES_HZ[: max(1, np.searchsorted(FREQUENCIES_HZ, rate_hz / 2))]


def scalogram(channel: Channel, max_columns: int = 4000) -> Scalogram:
    """The squared transform of a channel as it is given. A long one is averaged down to `max_columns`."""
    hop = max(1, -(-len(channel) // max_columns))
    frequencies = frequencies_hz(channel.rate_hz)
    sums = np.zeros((len(frequencies), -(-len(channel) // hop)))
    counts = np.zeros(sums.shape[1])
    for block, energy in _energy_blocks(channel):
        columns, starts, sizes = np.unique(
            np.arange(block.own.start, block.own.stop) // hop, return_index=True, return_counts=True
        )
        sums[:, columns] += np.add.reduceat(energy, starts, axis=1)
        counts[columns] += sizes
    times_s = channel.start_s + (np.arange(len(counts)) * hop + (hop - 1) / 2) / channel.rate_hz
    return Scalogram(times_s, frequencies, sums / np.where(counts, counts, np.nan))


def describe_bursts(channel: Channel, bursts: Iterable[Burst]) -> list[dict[str, Any]]:
    """Each burst's times, amplitude and frequency range in the band-passed channel; None where it has no signal."""
    filtered = condition(channel).channel
    return [
        {
            "onset_s": burst.onset_s,
            "offset_s": burst.offset_s,
            "duration_s": burst.offset_s - burst.onset_s,
            **_measure(filtered.between(burst.onset_s, burst.offset_s)),
        }
        for burst in bursts
    ]


def wavelet_energy(piece: Floats, rate_hz: float) -> Floats:
    """The squared transform of a short stretch without gaps, a row per frequency."""
    kernels = _kernels(rate_hz)
    reach = kernels.shape[1] // 2
    size = 1 << (len(piece) + 2 * reach).bit_length()
    coefficients = scipy.fft.irfft(_spectra(rate_hz, size) * scipy.fft.rfft(piece - piece.mean(), size), size)
    return coefficients[:, reach : reach + len(piece)] ** 2


def _measure(burst: Channel) -> dict[str, float | None]:
    known = burst.samples[np.isfinite(burst.samples)]
    if not known.any():
        return dict.fromkeys(("rms", "peak", "low_hz", "high_hz", "peak_hz"))
    frequencies = frequencies_hz(burst.rate_hz)
    density = np.sum([energy.sum(axis=1) for _, energy in _energy_blocks(burst)], axis=0)
    # The scales are evenly spaced, so each row stands for a band whose width grows as its frequency squared.
    cumulative = np.cumsum(density * frequencies**2)
    low_hz, high_hz = np.interp(
        np.array([1 - ENERGY_SHARE, 1 + ENERGY_SHARE]) / 2 * cumulative[-1], cumulative, frequencies
    )
    return {
        "rms": float(np.sqrt(np.mean(known**2))),
        "peak": float(np.abs(known).max()),
        "low_hz": float(low_hz),
        "high_hz": float(high_hz),
        "peak_hz": float(frequencies[density.argmax()]),
    }


def _energy_blocks(channel: Channel) -> Iterator[tuple[Block, Floats]]:
    for block in unbroken_blocks(channel.samples, round(_MARGIN_S * channel.rate_hz), _BLOCK_SAMPLES):
        yield block, wavelet_energy(channel.samples[block.padded], channel.rate_hz)[:, block.inner]


@lru_cache(maxsize=4)
def _spectra(rate_hz: float, size: int) -> Floats:
    return scipy.fft.rfft(_kernels(rate_hz)[:, ::-1], size)


@lru_cache(maxsize=4)
def _kernels(rate_hz: float) -> Floats:
    """The wavelet at each scale, integrated over each sample: `pywt.cwt` does not take db4."""
    position, integral = _integrated_wavelet()
    scales = CENTRE_FREQUENCY * rate_hz / frequencies_hz(rate_hz)
    reach = int(np.ceil(scales.max() * np.abs(position).max()))
    edges = np.arange(-reach, reach + 2) - 0.5
    return np.array([np.sqrt(scale) * np.diff(np.interp(edges / scale, position, integral)) for scale in scales])


@cache
def _integrated_wavelet() -> tuple[Floats, Floats]:
    _, wavelet, position = pywt.Wavelet("db4").wavefun(level=10)
    centre = np.average(position, weights=wavelet**2)
    return position - centre, np.cumsum(wavelet) * (position[1] - position[0])
