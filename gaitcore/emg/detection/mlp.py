"""Nocera's detector (2020): a network that reads the envelope, the RMS and a scalogram of each 5 ms."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from gaitcore.emg.blocks import Block, samples_in, unbroken_blocks
from gaitcore.emg.conditioning import FULL_RATE_HZ, low_rate_notes
from gaitcore.emg.detection.base import Activity, Context, DetectorParams, detector
from gaitcore.emg.detection.mlp_inputs import checked_inputs, extremes, measure, scaled
from gaitcore.emg.network import shipped_network
from gaitcore.methods import param
from gaitcore.signals import Channel, Floats

_BLOCK_S = 6.0
_MARGIN_S = 0.75


@dataclass(frozen=True)
class MlpParams(DetectorParams):
    probability: float = param(
        0.5, "Probability needed", "Raise it for fewer and shorter bursts, lower it for more.", low=0.01, high=0.99
    )


@detector
def detect_mlp(channel: Channel, params: MlpParams, context: Context) -> Activity:
    network = context.network or shipped_network("mlp" if channel.rate_hz >= FULL_RATE_HZ else "mlp-low-rate")
    inputs = checked_inputs(network.inputs)
    # The inputs are scaled over the whole channel and are too large to keep, so they are measured twice.
    found = np.array([extremes(measures) for _, measures, _ in _measured(channel, inputs)])
    limits = np.column_stack([found[:, :, 0].min(axis=0), found[:, :, 1].max(axis=0)])
    active = np.zeros(len(channel), dtype=bool)
    for block, measures, frames in _measured(channel, inputs):
        active[block.own] = network.log_odds(scaled(measures, limits))[frames] > scipy.special.logit(params.probability)
    consequence = (
        "the scalogram misleads this network; train one on the envelope and the RMS alone"
        if "scalogram" in inputs
        else "edges are less exact, and the network does without the scalogram"
    )
    return Activity(active, channel.rate_hz, low_rate_notes(channel, consequence))


def _measured(channel: Channel, inputs: tuple[str, ...]) -> Iterator[tuple[Block, list[Floats], np.ndarray]]:
    """Each block, the inputs of its own frames, and the frame that each of its samples falls in."""
    margin, size = samples_in(_MARGIN_S, channel.rate_hz), samples_in(_BLOCK_S, channel.rate_hz)
    for block in unbroken_blocks(channel.samples, margin, size):
        piece = channel.samples[block.padded]
        measures = measure(piece, channel.rate_hz, inputs)
        frames = np.arange(len(piece))[block.inner] * len(measures[0]) // len(piece)
        yield block, [values[frames[0] : frames[-1] + 1] for values in measures], frames - frames[0]
