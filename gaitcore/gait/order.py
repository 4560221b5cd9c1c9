"""Telling an impossible order of events from one that is merely incomplete."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from gaitcore.gait.labels import Event, GaitLabels, StretchKind
from gaitcore.gait.schemes import Scheme
from gaitcore.gait.strides import Cover, find_strides

ORDINARY_STRIDE_S = 1.0
ROOM = 2 / 3  # of the time that the phases between two events usually take


@dataclass(frozen=True)
class OrderFault:
    first: Event
    second: Event
    expected: str

    def __str__(self) -> str:
        first, second = self.first, self.second
        leg = f" on the {first.side} leg" if first.side else ""
        if first.time_s == second.time_s:
            return f"{first.event} and {second.event} are both at {first.time_s:.3f} s{leg}. Move or delete one."
        return (
            f"{second.event} at {second.time_s:.3f} s cannot follow {first.event} at {first.time_s:.3f} s{leg}: "
            f"{self.expected} comes next. Move or delete one of them."
        )


def order_faults(labels: GaitLabels) -> list[OrderFault]:
    """Neighbouring events that share a time, or that skip events without leaving room for them.

    Any order can be explained by missing events, and labels may have those. It is impossible where the missing
    phases could not have fitted. Events on either side of an excluded stretch say nothing about each other.
    """
    scheme = labels.scheme
    faults = []
    for side in labels.sides:
        usual_s = _usual_phase_times(labels, side)
        excluded = Cover(labels.stretches_of(side, StretchKind.EXCLUDED))
        for first, second in pairwise(labels.events_of(side)):
            gap_s = second.time_s - first.time_s
            expected = scheme.after(first.event)
            skips = second.event != expected and not excluded.overlaps(first.time_s, second.time_s)
            if gap_s == 0 or (skips and gap_s < ROOM * _time_between(first, second, scheme, usual_s)):
                faults.append(OrderFault(first, second, expected))
    return faults


def _time_between(first: Event, second: Event, scheme: Scheme, usual_s: dict[str, float]) -> float:
    total_s, event = usual_s[first.event], scheme.after(first.event)
    while event != second.event:
        total_s, event = total_s + usual_s[event], scheme.after(event)
    return total_s


def _usual_phase_times(labels: GaitLabels, side: str) -> dict[str, float]:
    """How long the phase after each event takes this walker, or an ordinary one where no stride shows it."""
    seen = defaultdict(list)
    for stride in find_strides(labels, side):
        if stride.typical:
            for first, second in pairwise(stride.events):
                seen[first.event].append(second.time_s - first.time_s)
    shares = zip(labels.scheme.events, labels.scheme.usual_shares, strict=True)
    return {event: median(seen[event] or [share * ORDINARY_STRIDE_S]) for event, share in shares}
