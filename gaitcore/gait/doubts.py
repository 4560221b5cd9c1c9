"""Reasons to look at a trial's labels before trusting them. They order the review queue."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from gaitcore.gait.agreement import compare_events, sides_match
from gaitcore.gait.labels import GaitLabels, StretchKind
from gaitcore.gait.strides import Cover, Stride, find_strides

NEIGHBOURS = 5  # strides on either side that say what is usual, so that a change of pace is no doubt
MISSED_RATIO = 1.7
ODD_RATIO = 1.35
HUMAN_STRIDE_S = (0.5, 5.0)
HUMAN_STANCE_PCT = (40.0, 88.0)
ODD_STANCE_POINTS = 14.0
MANY_ATYPICAL = 0.3
TOLERANCE_S = 0.15
LARGE_ERROR_MS = 60.0


@dataclass(frozen=True)
class Doubt:
    """`time_s` is where to look, if there is one place. `weight` runs from 0 to 1, the worst."""

    reason: str
    time_s: float | None
    weight: float


def find_doubts(labels: GaitLabels, reference: GaitLabels | None = None) -> list[Doubt]:
    """What looks wrong with the labels, worst first."""
    doubts = [] if find_strides(labels) else [Doubt("No whole stride was found.", None, 1.0)]
    for side in labels.sides:
        steady = [stride for stride in find_strides(labels, side) if stride.steady]
        doubts += [*_odd_strides(steady), *_broken_strides(labels, side), *_atypical_strides(steady)]
    if reference is not None and labels.events:
        doubts += _disagreements(labels, reference)
    return sorted(doubts, key=lambda doubt: (-doubt.weight, doubt.time_s or 0))


def _odd_strides(strides: list[Stride]) -> Iterator[Doubt]:
    for index, stride in enumerate(strides):
        around = strides[max(index - NEIGHBOURS, 0) : index + NEIGHBOURS + 1]
        if doubt := _odd_time(stride, around) or _odd_stance(stride, around):
            yield doubt


def _odd_time(stride: Stride, around: list[Stride]) -> Doubt | None:
    durations = [each.duration_s for each in around]
    usual_s = median(durations) if len(around) > 2 else min(durations)
    ratio = stride.duration_s / usual_s
    lasts = f"{_named(stride)} lasts {stride.duration_s:.2f} s"
    if ratio > MISSED_RATIO:
        return Doubt(f"A stride may be missed: {lasts}, where {usual_s:.2f} s is usual.", stride.start_s, 0.8)
    if not 1 / ODD_RATIO <= ratio <= ODD_RATIO:
        weight = min(0.3 + abs(ratio - 1) / 2, 0.7)
        return Doubt(f"Odd stride time: {lasts}, where {usual_s:.2f} s is usual.", stride.start_s, weight)
    if not HUMAN_STRIDE_S[0] <= stride.duration_s <= HUMAN_STRIDE_S[1]:
        return Doubt(f"Odd stride time: {lasts}, which is hardly walking.", stride.start_s, 0.6)
    return None


def _odd_stance(stride: Stride, around: list[Stride]) -> Doubt | None:
    share, usual = _stance_pct(stride), median(map(_stance_pct, around))
    text = f"Odd stance share: {_named(stride)} is {share:.0f} % stance"
    if abs(share - usual) > ODD_STANCE_POINTS:
        return Doubt(f"{text}, where {usual:.0f} % is usual.", stride.start_s, 0.4)
    if not HUMAN_STANCE_PCT[0] <= share <= HUMAN_STANCE_PCT[1]:
        return Doubt(f"{text}, where walking has about 60 %.", stride.start_s, 0.4)
    return None


def _broken_strides(labels: GaitLabels, side: str) -> Iterator[Doubt]:
    """Two contacts or two toe offs in a row make no stride, so the checks on strides never see them."""
    excluded = Cover(labels.stretches_of(side, StretchKind.EXCLUDED))
    for first, second in pairwise(event for event in labels.events_of(side) if event.event in ("IC", "TO")):
        if first.event == second.event and not excluded.overlaps(first.time_s, second.time_s):
            lacking = "TO" if first.event == "IC" else "IC"
            reason = f"A stride may be missed: there is no {lacking} from {first.time_s:.2f} to {second.time_s:.2f} s."
            yield Doubt(reason, first.time_s, 0.8)


def _atypical_strides(strides: list[Stride]) -> Iterator[Doubt]:
    atypical = [stride for stride in strides if not stride.typical]
    if len(atypical) > max(MANY_ATYPICAL * len(strides), 1):
        count = f"{len(atypical)} of {len(strides)} {strides[0].side}".strip()
        weight = 0.2 + 0.4 * len(atypical) / len(strides)
        yield Doubt(f"{count} strides are atypical: a phase is missing or repeated.", atypical[0].start_s, weight)


def _disagreements(labels: GaitLabels, reference: GaitLabels) -> Iterator[Doubt]:
    for side in reference.sides:
        known = reference.events_of(side)
        if not known:
            continue
        excluded = Cover(reference.stretches_of(side, StretchKind.EXCLUDED))
        for own_side in _counterparts(labels, replace(reference, events=tuple(known)), side):
            own = replace(labels, events=tuple(labels.events_of(own_side)))
            for each in compare_events(replace(reference, events=tuple(known)), own, TOLERANCE_S):
                extra = [t for t in each.extra if known[0].time_s <= t <= known[-1].time_s]
                extra = [t for t in extra if not excluded.overlaps(t, t)]
                name = f"{own_side} {each.event}".strip()
                if each.event in ("IC", "TO"):  # the other events are defined too loosely to hold against a method
                    yield from _disagreement(name, each.pairs, each.missed, extra)


def _counterparts(labels: GaitLabels, known: GaitLabels, side: str) -> list[str]:
    """The side of the labels that a side of the reference is about, if any: the best fit, where it is blank."""

    def pair_count(own_side: str) -> int:
        own = replace(labels, events=tuple(labels.events_of(own_side)))
        return sum(len(each.pairs) for each in compare_events(known, own, TOLERANCE_S))

    return sorted((own for own in labels.sides if sides_match(own, side)), key=pair_count)[-1:]


def _disagreement(
    name: str, pairs: tuple[tuple[float, float], ...], missed: tuple[float, ...], extra: list[float]
) -> Iterator[Doubt]:
    if unpaired := sorted([*missed, *extra]):
        weight = 0.5 + 0.4 * len(unpaired) / (len(unpaired) + len(pairs))
        reason = f"{name} disagrees with the reference: {len(missed)} missed, {len(extra)} extra."
        yield Doubt(reason, unpaired[0], weight)
    elif pairs and (error_ms := 1000 * median(abs(own - known) for known, own in pairs)) > LARGE_ERROR_MS:
        worst_s = max(pairs, key=lambda pair: abs(pair[1] - pair[0]))[1]
        yield Doubt(f"{name} disagrees with the reference, typically by {error_ms:.0f} ms.", worst_s, 0.35)


def _stance_pct(stride: Stride) -> float:
    return 100 * stride.stance_s / stride.duration_s


def _named(stride: Stride) -> str:
    return " ".join(filter(None, ("the", stride.side, f"stride at {stride.start_s:.2f} s")))
