"""The inputs of the `mlp` detector. Any channel is brought to 2 kHz first, so one network serves all rates."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np
import scipy

from gaitcore.emg.network import Singles
from gaitcore.errors import GaitError
from gaitcore.filters import lowpass
from gaitcore.signals import Channel, Floats

RATE_HZ = 2000
HOP = 10  # samples in a 5 ms frame
_RMS_SAMPLES = 60
_MORSE_GAMMA, _MORSE_BETA = 3, 20
_PEAKS_HZ = 868 * 2 ** (-np.arange(81) / 10)


def _envelope(samples: Floats) -> Floats:
    return lowpass(Channel("", np.abs(samples), RATE_HZ), 5, order=2).samples.reshape(-1, HOP)


def _rms(samples: Floats) -> Floats:
    return np.sqrt(np.abs(scipy.ndimage.uniform_filter1d(samples**2, _RMS_SAMPLES))).reshape(-1, HOP)


def _scalogram(samples: Floats) -> Floats:
    size = 1 << (len(samples) + RATE_HZ // 2).bit_length()
    spectrum = scipy.fft.fft(samples.astype(np.float32), size)
    magnitude = np.abs(scipy.fft.ifft(_morse_wavelets(size) * spectrum)[:, : len(samples)])
    pooled = magnitude.reshape(27, 3, -1).max(axis=1)
    return np.maximum(pooled[:, ::2], pooled[:, 1::2]).T.reshape(len(samples) // HOP, -1)


@lru_cache(maxsize=2)
def _morse_wavelets(size: int) -> Singles:
    """The spectra of analytic Morse wavelets, ten to an octave, each with a peak of 1."""
    ratio = np.maximum(scipy.fft.fftfreq(size, 1 / RATE_HZ), 1e-9) / _PEAKS_HZ[:, None]
    exponent = _MORSE_BETA * (np.log(ratio) + (1 - ratio**_MORSE_GAMMA) / _MORSE_GAMMA)
    return np.exp(np.maximum(exponent, -30)).astype(np.float32)


_MEASURES: dict[str, Callable[[Floats], Floats]] = {"envelope": _envelope, "rms": _rms, "scalogram": _scalogram}
INPUTS = tuple(_MEASURES)


def checked_inputs(inputs: Iterable[str]) -> tuple[str, ...]:
    """Some of the inputs, in their usual order."""
    chosen = set(inputs)
    if not chosen or chosen - set(INPUTS):
        raise GaitError(f"The inputs must be one or more of {', '.join(INPUTS)}, not {sorted(chosen)}.")
    return tuple(name for name in INPUTS if name in chosen)


def measure(piece: Floats, rate_hz: float, inputs: tuple[str, ...]) -> list[Floats]:
    """For each input, a row per frame of a stretch without gaps. The frames divide the stretch evenly."""
    count = HOP * max(1, round(len(piece) * RATE_HZ / rate_hz / HOP))
    samples = piece if count == len(piece) else scipy.signal.resample(piece, count)
    return [_MEASURES[name](samples) for name in inputs]


def extremes(measures: list[Floats]) -> Floats:
    """The minimum and maximum of each input, a row per input."""
    return np.array([(values.min(), values.max()) for values in measures], dtype=float)


def scaled(measures: list[Floats], limits: Floats) -> Singles:
    columns = [(values - low) / ((high - low) or 1) for values, (low, high) in zip(measures, limits, strict=True)]
    return np.hstack(columns, dtype=np.float32)
