"""How well two sets of gait events agree."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from gaitcore.gait.labels import GaitLabels

_ROUNDING_S = 1e-9


@dataclass(frozen=True)
class EventAgreement:
    """For one kind of event: the pairs as (reference, other), and the times that found no partner."""

    event: str
    pairs: tuple[tuple[float, float], ...]
    missed: tuple[float, ...]
    extra: tuple[float, ...]

    @property
    def bias_ms(self) -> float | None:
        """Positive where the other labels come later than the reference."""
        return 1000 * fmean(other - reference for reference, other in self.pairs) if self.pairs else None

    @property
    def mae_ms(self) -> float | None:
        return 1000 * fmean(abs(other - reference) for reference, other in self.pairs) if self.pairs else None


def pair_times(reference: Sequence[float], other: Sequence[float], tolerance_s: float) -> list[tuple[float, float]]:
    """Pair times one to one, nearest first. Gives (reference, other) times, sorted."""
    return sorted((reference[i], other[j]) for i, j in _one_to_one(_near(reference, other, tolerance_s)))


def compare_events(reference: GaitLabels, other: GaitLabels, tolerance_s: float = 0.15) -> list[EventAgreement]:
    """Compare each event that both schemes have. A blank side matches either side."""
    shared = (event for event in reference.scheme.events if event in other.scheme.events)
    return [_compare(event, reference, other, tolerance_s) for event in shared]


def sides_match(first: str, second: str) -> bool:
    return first == second or not first or not second


def _compare(event: str, reference: GaitLabels, other: GaitLabels, tolerance_s: float) -> EventAgreement:
    ours, theirs = ([each for each in labels.events if each.event == event] for labels in (reference, other))
    near = _near([each.time_s for each in ours], [each.time_s for each in theirs], tolerance_s)
    paired = dict(_one_to_one([(gap, i, j) for gap, i, j in near if sides_match(ours[i].side, theirs[j].side)]))
    taken = set(paired.values())
    return EventAgreement(
        event,
        pairs=tuple(sorted((ours[i].time_s, theirs[j].time_s) for i, j in paired.items())),
        missed=tuple(each.time_s for i, each in enumerate(ours) if i not in paired),
        extra=tuple(each.time_s for j, each in enumerate(theirs) if j not in taken),
    )


def _near(reference: Sequence[float], other: Sequence[float], tolerance_s: float) -> list[tuple[float, int, int]]:
    """The distance and both indices of every couple within the tolerance."""
    order = sorted(range(len(other)), key=other.__getitem__)
    rising = [other[j] for j in order]
    reach_s = tolerance_s + _ROUNDING_S
    return [
        (abs(other[j] - time_s), i, j)
        for i, time_s in enumerate(reference)
        for j in order[bisect_left(rising, time_s - reach_s) : bisect_right(rising, time_s + reach_s)]
    ]


def _one_to_one(near: list[tuple[float, int, int]]) -> list[tuple[int, int]]:
    paired: dict[int, int] = {}
    taken = set()
    for _, i, j in sorted(near):
        if i not in paired and j not in taken:
            paired[i] = j
            taken.add(j)
    return list(paired.items())
