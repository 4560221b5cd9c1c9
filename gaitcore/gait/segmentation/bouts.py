"""Bouts of walking: where they part, and which of their strides are unsteady."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from gaitcore.gait.labels import Event, Stretch, StretchKind
from gaitcore.gait.segmentation.result import MIN_PHASE_S
from gaitcore.methods import param

Span = tuple[float, float]

PAUSE_STANCES = 1.75  # a rest this many times the walker's usual one is a pause
EDGE_STANCES = 1.4  # a rest this long at a recording's edge cannot be part of a stride
LONGEST_STANCE_SWINGS = 8.0
USUAL_STANCE_SWINGS = 2.2


def pause_param(default_s: float) -> float:
    hint = "A longer rest between two swings ends the bout. The limit grows by itself for a slow walker."
    return param(default_s, "Pause (s)", hint, low=0.2, high=60)


def gap_param() -> float:
    hint = "Missing samples up to this long are filled in. No stride is labelled across a longer gap."
    return param(0.03, "Longest gap to bridge (s)", hint, low=0, high=0.2)


@dataclass(frozen=True)
class Bout:
    """Some successive swings, by index. A bout that a gap or the recording's edge cuts has no start or stop there."""

    swings: range
    starts: bool
    stops: bool


def split_bouts(swings: Sequence[Span], within: Span, pause_s: float) -> list[Bout]:
    """Group the swings of one gapless stretch of signal."""
    if not swings:
        return []
    swing_s = median(end_s - start_s for start_s, end_s in swings)
    rests_s = [after[0] - before[1] for before, after in pairwise(swings)]
    stances_s = [rest_s for rest_s in rests_s if rest_s <= max(LONGEST_STANCE_SWINGS * swing_s, pause_s)]
    stance_s = median(stances_s) if stances_s else max(USUAL_STANCE_SWINGS * swing_s, 0.8)
    limit_s = max(pause_s, PAUSE_STANCES * stance_s)
    cuts = [0, *(index for index, rest_s in enumerate(rests_s, 1) if rest_s > limit_s), len(swings)]
    starts = swings[0][0] - within[0] > EDGE_STANCES * stance_s
    stops = within[1] - swings[-1][1] > EDGE_STANCES * stance_s
    return [Bout(range(a, b), starts or a > 0, stops or b < len(swings)) for a, b in pairwise(cuts)]


def bout_stretches(walked: Sequence[tuple[Bout, list[Event]]]) -> list[Stretch]:
    """A pause between each two bouts of one leg, and the unsteady stride at each start and stop."""
    walked = [(bout, events) for bout, events in walked if events]
    stretches = [
        Stretch.pause(before[-1].time_s, after[0].time_s, after[0].side, "pause" if a.stops and b.starts else "gap")
        for (a, before), (b, after) in pairwise(walked)
        if after[0].time_s - before[-1].time_s >= MIN_PHASE_S
    ]
    for bout, events in walked:
        contacts = [event for event in events if event.event == "IC"]
        if bout.starts:
            stretches += unsteady(events[0], contacts[1] if len(contacts) > 1 else events[-1], "start")
        if bout.stops:
            stretches += unsteady(contacts[-2] if len(contacts) > 1 else events[0], events[-1], "stop")
    return stretches


def unsteady(first: Event, last: Event, reason: str) -> list[Stretch]:
    if last.time_s <= first.time_s:
        return []
    return [Stretch(StretchKind.UNSTEADY, first.time_s, last.time_s, first.side, reason)]
