"""The published wavelet detector: active wherever the scalogram reaches a share of its stride's maximum."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gaitcore.emg.blocks import blockwise, samples_in, unbroken_blocks
from gaitcore.emg.conditioning import low_rate_notes
from gaitcore.emg.denoising.bayes import BayesParams, shrink_bayes
from gaitcore.emg.detection.base import Activity, Context, DetectorParams, detector
from gaitcore.emg.scalogram import wavelet_energy
from gaitcore.methods import param
from gaitcore.signals import Channel, Floats, runs

_MARGIN_S = 0.25
_BLOCK_SAMPLES = 2**13


@dataclass(frozen=True)
class ScalogramParams(DetectorParams):
    level: float = param(
        0.01, "Level", "The share of the stride's highest energy that counts as active.", low=1e-6, high=1
    )
    window_s: float = param(1.0, "Window (s)", "Takes a stride's place where none is labelled.", low=0.2, high=60)
    denoise: bool = param(True, "Denoise first", "Apply the empirical Bayes denoiser to each stride, as published.")


@detector
def detect_scalogram(channel: Channel, params: ScalogramParams, context: Context) -> Activity:
    active = np.zeros(len(channel), dtype=bool)
    for start, stop in _spans(channel, context.strides, params.window_s):
        stride = channel.with_samples(channel.samples[start:stop])
        if params.denoise:
            stride = blockwise(stride, lambda piece: shrink_bayes(piece, BayesParams()), _MARGIN_S)
        # A reconstruction from the coefficients that remain is non-zero just where any of them remains.
        strongest = _strongest_energy(stride)
        active[start:stop] |= strongest > params.level * strongest.max(initial=0)
    notes = low_rate_notes(channel, "the finest scales are left out and frequency ranges end early")
    if not context.strides:
        notes += (f"No strides were given, so the level is set in windows of about {params.window_s:g} s.",)
    return Activity(active, channel.rate_hz, notes)


def _strongest_energy(stride: Channel) -> Floats:
    strongest = np.zeros(len(stride))
    for block in unbroken_blocks(stride.samples, samples_in(_MARGIN_S, stride.rate_hz), _BLOCK_SAMPLES):
        strongest[block.own] = wavelet_energy(stride.samples[block.padded], stride.rate_hz).max(axis=0)[block.inner]
    return strongest


def _spans(channel: Channel, strides: tuple[tuple[float, float], ...], window_s: float) -> Iterator[tuple[int, int]]:
    """The strides, and then even windows over whatever they leave."""
    left = np.ones(len(channel), dtype=bool)
    for start_s, end_s in strides:
        start, stop = channel.index_at(start_s), channel.index_at(end_s)
        left[start:stop] = False
        yield start, stop
    window = samples_in(window_s, channel.rate_hz)
    for start, stop in runs(left):
        yield from pairwise(np.linspace(start, stop, max(1, round((stop - start) / window)) + 1).astype(int))
