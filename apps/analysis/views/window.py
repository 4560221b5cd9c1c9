"""Which seconds the stride page shows."""

import math
from collections.abc import Mapping
from typing import Any

from apps.analysis.inspecting import LONGEST_S, Muscle
from apps.common.errors import RefusedError
from gaitcore.gait.strides import Stride

MARGIN = 0.15  # of a stride, shown before and after it
WIDTHS = {"": "One stride", "2": "2 s", "5": "5 s", "10": "10 s"}


class Window:
    """The stride at a moment, if there is one, and the stretch to show around it."""

    def __init__(self, muscle: Muscle, query: Mapping[str, Any]) -> None:
        self._channel = channel = muscle.channel
        self._strides = [each for each in muscle.strides if channel.start_s <= _middle(each) < channel.end_s]
        first = min(self._strides, key=lambda stride: not stride.steady, default=None)
        asked_s = _seconds(query.get("at", ""), _middle(first) if first else channel.start_s + 1)
        self.at_s = round(min(max(asked_s, channel.start_s), channel.end_s), 3)
        self.stride = next((each for each in self._strides if each.start_s <= self.at_s < each.end_s), None)
        self.number = self._strides.index(self.stride) + 1 if self.stride else None
        self.count = len(self._strides)
        self.percent_axis = bool(self.stride) and query.get("axis") == "percent"
        self.start_s, self.end_s = self._stretch(query.get("width", ""))

    def neighbours(self) -> tuple[float | None, float | None]:
        """Where Previous and Next lead: to a stride, or without any, one view along."""
        width_s = self.end_s - self.start_s
        moments = [_middle(each) for each in self._strides if each is not self.stride]
        if not self._strides:
            moments += [round(self.start_s - width_s / 2, 3)] if self.start_s > self._channel.start_s else []
            moments += [round(self.end_s + width_s / 2, 3)] if self.end_s < self._channel.end_s else []
        before, after = (s for s in moments if s < self.at_s), (s for s in moments if s > self.at_s)
        return max(before, default=None), min(after, default=None)

    def in_percent(self, bursts: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """The bursts, with their edges in per cent of the stride too."""
        if (stride := self.stride) is None:
            return bursts
        return [
            burst
            | {edge: 100 * (burst[f"{edge}_s"] - stride.start_s) / stride.duration_s for edge in ("onset", "offset")}
            for burst in bursts
        ]

    def to_json(self) -> dict[str, Any]:
        stride = self.stride and {"start_s": self.stride.start_s, "duration_s": self.stride.duration_s}
        near = (each for each in self._strides if each.end_s >= self.start_s and each.start_s <= self.end_s)
        events = {event.time_s: event.event for each in near for event in each.events}
        return {
            "start_s": self.start_s,
            "end_s": self.end_s,
            "stride": stride,
            "percent_axis": self.percent_axis,
            "events": [[time_s, name] for time_s, name in events.items() if self.start_s <= time_s <= self.end_s],
        }

    def _stretch(self, width: str) -> tuple[float, float]:
        fixed_s = float(width) if width and width in WIDTHS else None
        if self.stride:
            centre_s, width_s = _middle(self.stride), fixed_s or (1 + 2 * MARGIN) * self.stride.duration_s
        else:
            centre_s, width_s = self.at_s, fixed_s or 2.0
        channel = self._channel
        width_s = min(width_s, LONGEST_S, channel.duration_s)
        start_s = max(min(centre_s - width_s / 2, channel.end_s - width_s), channel.start_s)
        return start_s, start_s + width_s


def _middle(stride: Stride) -> float:
    return round((stride.start_s + stride.end_s) / 2, 3)


def _seconds(text: str, default: float) -> float:
    try:
        seconds = float(text or default)
    except ValueError:
        seconds = math.nan
    if not math.isfinite(seconds):
        raise RefusedError(f"`at` must be a time in seconds, not {text!r}.")
    return seconds
