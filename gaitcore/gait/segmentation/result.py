"""What a segmentation method gives back, put together from what it found on each leg."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from gaitcore.gait.labels import Event, GaitLabels, Stretch
from gaitcore.gait.order import order_faults
from gaitcore.gait.schemes import Scheme

MIN_PHASE_S = 1e-4


@dataclass(frozen=True)
class Segmentation:
    """By side: `signals` names the channel that was segmented, and `found` holds what was decided, as JSON."""

    labels: GaitLabels
    signals: dict[str, str]
    found: dict[str, Any]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Leg:
    side: str
    signal: str
    found: dict[str, Any]
    events: Sequence[Event] = ()
    stretches: Sequence[Stretch] = ()
    notes: Sequence[str] = ()


def combine(scheme: Scheme, legs: Sequence[Leg], notes: Sequence[str] = ()) -> Segmentation:
    events = tuple(event for leg in legs for event in _distinct(leg.events))
    labels = GaitLabels(scheme, events, tuple(stretch for leg in legs for stretch in leg.stretches))
    all_notes = [*notes, *(note for leg in legs for note in leg.notes)]
    while faults := order_faults(labels):
        parted = [Stretch.pause(f.first.time_s, f.second.time_s, f.first.side, "unclear") for f in faults]
        labels = replace(labels, stretches=(*labels.stretches, *parted))
        all_notes.append("Where the events found cannot follow one another, the stretch between them is excluded.")
    return Segmentation(
        labels,
        signals={leg.side: leg.signal for leg in legs},
        found={leg.side: leg.found for leg in legs},
        notes=tuple(dict.fromkeys(all_notes)),
    )


def events_at(side: str, **times_s: float | None) -> list[Event]:
    """Events, to the microsecond, for those times that are known."""
    return [Event(event, round(float(time_s), 6), side) for event, time_s in times_s.items() if time_s is not None]


def _distinct(events: Sequence[Event]) -> list[Event]:
    kept: list[Event] = []
    for event in sorted(events, key=lambda each: each.time_s):
        if not kept or event.time_s - kept[-1].time_s >= MIN_PHASE_S:
            kept.append(event)
    return kept
