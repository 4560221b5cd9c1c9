"""Where a muscle rests, which is where the noise can be measured."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from gaitcore.emg.blocks import samples_in
from gaitcore.emg.conditioning import FULL_RATE_HZ, BandParams
from gaitcore.errors import GaitError
from gaitcore.methods import param
from gaitcore.signals import Channel, Floats

SHORTEST_REST_S = 0.05
_FRAME_S = 0.01
_WINDOW_FRAMES = 10
_NEVER_QUIET = (
    "The signal is about equally strong throughout, so all of it was taken for noise. "
    "If the muscle never rests here, use a recording that includes some rest."
)


@dataclass(frozen=True)
class RestParams(BandParams):
    rest_start_s: float | None = param(
        None, "Rest from (s)", "Start of a stretch where the muscle is relaxed. Leave empty to use the quietest parts."
    )
    rest_end_s: float | None = param(None, "Rest until (s)", "End of that stretch. The noise is measured there.")

    def __post_init__(self) -> None:
        super().__post_init__()
        start_s, end_s = self.rest_start_s, self.rest_end_s
        if (start_s is None) != (end_s is None):
            raise GaitError("A rest interval needs both rest_start_s and rest_end_s. Give both or neither.")
        if start_s is not None and end_s is not None and end_s <= start_s:
            raise GaitError(f"rest_end_s ({end_s:g}) must be after rest_start_s ({start_s:g}).")


@dataclass(frozen=True, eq=False)
class Rest:
    mask: NDArray[np.bool_]
    notes: tuple[str, ...] = ()

    def power(self, samples: Floats) -> float:
        resting = samples[self.mask]
        return max(float(resting @ resting) / len(resting), float(np.finfo(float).tiny) ** 0.5)


def find_rest(channel: Channel, params: RestParams) -> Rest:
    """The interval that the user named, or else the quietest stretches of a band-passed channel."""
    if params.rest_start_s is None or params.rest_end_s is None:
        return _quietest(channel)
    mask = np.zeros(len(channel), dtype=bool)
    mask[channel.index_at(params.rest_start_s) : channel.index_at(params.rest_end_s)] = True
    mask &= np.isfinite(channel.samples)
    if np.count_nonzero(mask) < max(round(SHORTEST_REST_S * channel.rate_hz), 2):
        raise GaitError(
            f"{channel.name} has less than {SHORTEST_REST_S:g} s of signal in the rest interval from "
            f"{params.rest_start_s:g} to {params.rest_end_s:g} s. Choose one between {channel.start_s:g} and "
            f"{channel.end_s:g} s that is neither flat nor a gap, or leave it empty."
        )
    return Rest(mask)


def frame_power(samples: Floats, hop: int) -> Floats:
    """The mean square of each whole frame of `hop` samples; NaN if it touches a gap."""
    frames = samples[: len(samples) // hop * hop].reshape(-1, hop)
    return np.einsum("ij,ij->i", frames, frames) / hop


def _quietest(channel: Channel) -> Rest:
    hop = samples_in(_FRAME_S, channel.rate_hz)
    power = frame_power(channel.samples, hop)
    known = np.isfinite(power)
    whole = scipy.ndimage.uniform_filter1d(known.astype(float), _WINDOW_FRAMES) > 0.99
    if not whole.any():
        return Rest(np.isfinite(channel.samples), (_NEVER_QUIET,))
    level = np.abs(scipy.ndimage.uniform_filter1d(np.where(known, power, 0), _WINDOW_FRAMES))
    # The very quietest windows understate the noise, so take all that differ from them by no more than chance.
    scatter = np.sqrt(2 / (_WINDOW_FRAMES * hop * min(1, FULL_RATE_HZ / channel.rate_hz)))
    ceiling = np.quantile(level[whole], 0.1) * np.exp(2.5 * scatter)
    mask = np.zeros(len(channel), dtype=bool)
    mask[: len(power) * hop] = np.repeat(whole & (level <= ceiling), hop)
    return Rest(mask, (_NEVER_QUIET,) if level[whole].max() < 2 * ceiling else ())
