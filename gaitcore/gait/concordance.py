"""Two sets of a trial's labels, reduced to what a whole study's agreement needs."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gaitcore.gait.agreement import compare_events, pair_times, sides_match
from gaitcore.gait.labels import GaitLabels, StretchKind
from gaitcore.gait.strides import Cover, find_strides
from gaitcore.signals import SIDES, Floats


class EventErrors(NamedTuple):
    errors_ms: Floats  # of the paired events; positive where the other labels are later
    missed: int
    extra: int


@dataclass(frozen=True, eq=False)
class Concordance:
    """`stances` has a row per paired stride: the reference's side (an index of `SIDES`), start, end and steadiness,
    then its stance time and the other's, in seconds."""

    events: dict[str, EventErrors]
    stances: Floats


class Changes(NamedTuple):
    """What an edit did to the `events` that there were. `shift_ms` is the sum of the distances moved."""

    events: int = 0
    moved: int = 0
    removed: int = 0
    added: int = 0
    shift_ms: float = 0.0


def concordance(reference: GaitLabels, other: GaitLabels, sides: Collection[str], tolerance_s: float) -> Concordance:
    """Compare the legs in `sides` that the reference labels.

    An event is only extra where the reference could have had it: between its first and last events, and outside
    its excluded stretches.
    """
    reference = _of_legs(reference, sides)
    other = _of_legs(other, reference.sides)
    excluded = Cover([stretch for stretch in reference.stretches if stretch.kind == StretchKind.EXCLUDED])

    def is_labelled(time_s: float) -> bool:
        within = reference.events[0].time_s <= time_s <= reference.events[-1].time_s
        return within and not excluded.overlaps(time_s, time_s)

    events = {
        found.event: EventErrors(
            np.array([1000 * (theirs - ours) for ours, theirs in found.pairs]),
            len(found.missed),
            sum(map(is_labelled, found.extra)),
        )
        for found in (compare_events(reference, other, tolerance_s) if reference.events else ())
    }
    return Concordance(events, np.array(list(_stances(reference, other, tolerance_s))).reshape(-1, 6))


def changes(before: GaitLabels, after: GaitLabels, tolerance_s: float, same_s: float) -> Changes:
    """An event that moved further than the tolerance counts as one removed and one added."""
    compared = compare_events(before, after, tolerance_s)
    shifts_s = [abs(new - old) for found in compared for old, new in found.pairs]
    moved_s = [shift_s for shift_s in shifts_s if shift_s > same_s]
    removed, added = (len(labels.events) - len(shifts_s) for labels in (before, after))
    return Changes(len(before.events), len(moved_s), removed, added, 1000 * sum(moved_s))


def _of_legs(labels: GaitLabels, sides: Collection[str]) -> GaitLabels:
    kept = {side for side in SIDES if any(sides_match(side, wanted) for wanted in sides)}
    events = tuple(event for event in labels.events if event.side in kept)
    return labels if len(events) == len(labels.events) else replace(labels, events=events)


def _stances(reference: GaitLabels, other: GaitLabels, tolerance_s: float) -> Iterator[tuple[float, ...]]:
    """Strides pair by their two contacts alone, so that a toe off that is far out still shows."""
    others = find_strides(other)
    for side in reference.sides:
        ours = {stride.start_s: stride for stride in find_strides(reference, side)}
        theirs = {stride.start_s: stride for stride in others if sides_match(stride.side, side)}
        for our_start_s, their_start_s in pair_times(list(ours), list(theirs), tolerance_s):
            first, second = ours[our_start_s], theirs[their_start_s]
            if pair_times([first.end_s], [second.end_s], tolerance_s):
                yield SIDES.index(side), first.start_s, first.end_s, first.steady, first.stance_s, second.stance_s
