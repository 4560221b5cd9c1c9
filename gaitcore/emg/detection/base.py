"""What all detectors share: their input, their result, and the clean-up that each ends with."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from gaitcore.emg.activations import Burst
from gaitcore.emg.conditioning import BandParams, condition
from gaitcore.emg.network import Network
from gaitcore.methods import param
from gaitcore.signals import Channel, runs

CLEAN_UP_S = 0.03
_ROUNDING_S = 1e-9


@dataclass(frozen=True)
class Context:
    """`strides` (start and end, in seconds) serve `scalogram`; `network` replaces the shipped one of `mlp`."""

    strides: tuple[tuple[float, float], ...] = ()
    network: Network | None = None


NO_CONTEXT = Context()


@dataclass(frozen=True)
class Detection:
    bursts: tuple[Burst, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class DetectorParams(BandParams):
    shortest_s: float = param(
        CLEAN_UP_S,
        "Shortest burst or pause (s)",
        "Shorter bursts are dropped, and then shorter pauses are filled. 0 turns this clean-up off.",
        low=0,
        high=1,
    )


@dataclass(frozen=True, eq=False)
class Activity:
    """A detector's verdict on each frame, from the channel's start."""

    active: NDArray[np.bool_]
    rate_hz: float
    notes: tuple[str, ...] = ()


Params = TypeVar("Params", bound=DetectorParams, contravariant=True)


class Detector(Protocol[Params]):
    def __call__(self, channel: Channel, params: Params, context: Context = NO_CONTEXT) -> Detection: ...


def detector(mark: Callable[[Channel, Params, Context], Activity]) -> Detector[Params]:
    """Make a detector of a function that marks the activity in a band-passed channel."""

    def run(channel: Channel, params: Params, context: Context = NO_CONTEXT) -> Detection:
        conditioned = condition(channel, params)
        if not conditioned.usable:
            return Detection((), conditioned.notes)
        activity = mark(conditioned.channel, params, context)
        return Detection(
            clean_up(bursts_of(channel, activity), params.shortest_s), (*conditioned.notes, *activity.notes)
        )

    return run


def bursts_of(channel: Channel, activity: Activity) -> list[Burst]:
    edges_s = np.minimum(channel.start_s + runs(activity.active) / activity.rate_hz, channel.end_s)
    return [Burst(channel.name, onset_s, offset_s) for onset_s, offset_s in edges_s.tolist() if onset_s < offset_s]


def clean_up(bursts: Iterable[Burst], shortest_s: float = CLEAN_UP_S) -> tuple[Burst, ...]:
    """Drop the short bursts of one channel, and then fill the short pauses."""
    kept: list[Burst] = []
    for burst in bursts:
        if burst.offset_s - burst.onset_s < shortest_s - _ROUNDING_S:
            continue
        joins = kept and burst.onset_s - kept[-1].offset_s < shortest_s - _ROUNDING_S
        kept.append(Burst(burst.channel, kept.pop().onset_s, burst.offset_s) if joins else burst)
    return tuple(kept)
