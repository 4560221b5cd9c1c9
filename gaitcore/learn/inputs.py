"""Matching EMG channels between trials: by muscle and leg, or by name where the muscle is unknown.

An input is named relative to the labelled leg ("soleus", "opposite soleus"), so people who wore the sensors on
different legs can be pooled.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Protocol, TypeVar

from gaitcore.errors import GaitError
from gaitcore.signals import Kind

OPPOSITE = "opposite "
_PREFIX_OR_SIDE = re.compile(r"^[^:]*:|(?<![a-z])(left|right|lt|rt)(?![a-z])")


class Sensor(Protocol):
    """What is known of a channel without reading its samples."""

    @property
    def name(self) -> str: ...
    @property
    def kind(self) -> str: ...
    @property
    def side(self) -> str: ...
    @property
    def place(self) -> str: ...
    @property
    def rate_hz(self) -> float: ...


S = TypeVar("S", bound=Sensor)


def emg_sides(channels: Sequence[Sensor]) -> list[str]:
    """The legs that EMG channels are known to be on, right first."""
    sides = {channel.side for channel in channels if channel.kind == Kind.EMG}
    return [side for side in ("right", "left") if side in sides]


def inputs_of(channels: Sequence[S], leg: str) -> dict[str, S]:
    """The EMG channels by input name. A channel with no side counts as being on the labelled leg."""
    emg = [channel for channel in channels if channel.kind == Kind.EMG]
    found: dict[str, S] = {}
    for naming in (_muscle, _bare_name):  # two electrodes on one muscle are told apart by their names
        names = [_relation(channel, leg) + naming(channel) for channel in emg]
        counts = Counter([*names, *found])
        found |= {name: channel for name, channel in zip(names, emg, strict=True) if counts[name] == 1}
        emg = [channel for name, channel in zip(names, emg, strict=True) if counts[name] > 1]
    return found | {_relation(channel, leg) + channel.name.lower(): channel for channel in emg}


def pick_inputs(channels: Sequence[S], inputs: Sequence[str], leg: str, where: str) -> list[S]:
    """The channel for each input, in the inputs' order."""
    found = inputs_of(channels, leg)
    if missing := [name for name in inputs if name not in found]:
        on_leg = f" (for the {leg} leg)" if leg else ""
        raise GaitError(
            f"{where} has no EMG of {', '.join(missing)}{on_leg}. It has: {', '.join(found) or 'no EMG at all'}. "
            "Correct its channels' muscles and sides, or choose other channels or trials."
        )
    return [found[name] for name in inputs]


def _relation(channel: Sensor, leg: str) -> str:
    return OPPOSITE if leg and channel.side not in (leg, "") else ""


def _muscle(channel: Sensor) -> str:
    return channel.place.strip().lower() or _bare_name(channel)


def _bare_name(channel: Sensor) -> str:
    words = _PREFIX_OR_SIDE.sub("", channel.name.lower()).replace("_", " ").replace(",", " ").split()
    return " ".join(words) or "emg"
