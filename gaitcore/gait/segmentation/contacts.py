"""From the state of a foot at each sample to its events."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import groupby, pairwise
from statistics import median_low
from typing import NamedTuple

import numpy as np

from gaitcore.gait.labels import Event, Stretch, StretchKind
from gaitcore.gait.schemes import CONTACT, Scheme
from gaitcore.gait.segmentation.bouts import Bout, bout_stretches, split_bouts
from gaitcore.gait.segmentation.result import events_at
from gaitcore.signals import Channel

SHIFT_SWINGS = 3.0
LONGEST_SWING_S = 2.0  # a foot that is off for longer has left the sensor, or its owner sits


class Foot(IntEnum):
    """Numbered like the Status of the four contacts."""

    UNKNOWN = 0
    HEEL = 1
    FLAT = 2
    PUSH_OFF = 3
    SWING = 4


TYPICAL = [Foot.HEEL, Foot.FLAT, Foot.PUSH_OFF]
_BEGINS = {Foot.FLAT: "FF", Foot.PUSH_OFF: "HR"}


class Run(NamedTuple):
    state: Foot
    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def state_runs(states: Channel, debounce_s: float, shortest_swing_s: float) -> list[Run]:
    """The runs of a channel of `Foot` values. A state too brief to be real joins the one that follows it."""
    values = states.samples
    if not len(values):
        return []
    bounds = np.concatenate(([0], np.flatnonzero(np.diff(values)) + 1, [len(values)]))
    lasting = (np.diff(bounds) >= debounce_s * states.rate_hz) | (values[bounds[:-1]] == Foot.UNKNOWN)
    stops = bounds[1:][lasting].tolist()
    spans = pairwise([0, *stops])
    found = merged([Run(Foot(int(values[b - 1])), states.time_at(a), states.time_at(b)) for a, b in spans])
    for index, (before, run, after) in enumerate(zip(found, found[1:], found[2:], strict=False), 1):
        if run.state == Foot.SWING and Foot.UNKNOWN not in (before.state, after.state):
            if (before.state, after.state) == (Foot.HEEL, Foot.PUSH_OFF) and run.duration_s < 2 * shortest_swing_s:
                found[index] = run._replace(state=Foot.FLAT)  # the weight is between the two sensors
            elif run.duration_s < shortest_swing_s:
                found[index] = run._replace(state=before.state)
    return merged(found)


def without_weight_shifts(found: list[Run]) -> list[Run]:
    """Someone who stands on the other leg barely loads a pressure sensor, for far longer than their swing takes."""
    swings_s = [run.duration_s for run in found if run.state == Foot.SWING]
    longest_s = SHIFT_SWINGS * median_low(swings_s) if len(swings_s) >= 3 else LONGEST_SWING_S
    shifts = {run for run in found if run.state == Foot.SWING and run.duration_s > longest_s}
    return merged([run._replace(state=Foot.FLAT) if run in shifts else run for run in found])


def merged(found: Sequence[Run]) -> list[Run]:
    groups = (list(group) for _, group in groupby(found, key=lambda run: run.state))
    return [group[0]._replace(end_s=group[-1].end_s) for group in groups]


def contact_labels(
    found: Sequence[Run], side: str, scheme: Scheme, pause_s: float, longest_swing_s: float = LONGEST_SWING_S
) -> tuple[list[Event], list[Stretch]]:
    """The events and stretches of one foot."""
    walked, known = [], []
    for piece in _pieces(found, longest_swing_s):
        swings = [index for index, run in enumerate(piece) if run.state == Foot.SWING]
        stances = [piece[before + 1 : after] for before, after in pairwise([-1, *swings, len(piece)])]
        spans = [(piece[index].start_s, piece[index].end_s) for index in swings]
        for bout in split_bouts(spans, (piece[0].start_s, piece[-1].end_s), pause_s):
            lead, *whole, trail = stances[bout.swings.start : bout.swings.stop + 1]
            events = _lead(lead, bout, side)
            for stance in whole:
                inner = _changes(stance, side) if _states(stance) == TYPICAL else []
                events += [*events_at(side, IC=stance[0].start_s), *inner, *events_at(side, TO=stance[-1].end_s)]
                known += [] if inner else stance
            walked.append((bout, events + _trail(trail, bout, side)))
    events = [event for _, each in walked for event in each if event.event in scheme.events]
    known += _cut_phases(found, events, walked)
    statuses = [_status(run, side) for run in known] if scheme == CONTACT else []
    return events, [*statuses, *bout_stretches(walked)]


def _pieces(found: Sequence[Run], longest_swing_s: float) -> list[list[Run]]:
    """Part the runs at gaps, and inside swings too long to be one. Such a swing still ends and begins a stance."""
    pieces: list[list[Run]] = [[]]
    for run in found:
        if run.state == Foot.UNKNOWN:
            pieces.append([])
        elif run.state == Foot.SWING and run.duration_s > longest_swing_s:
            pieces[-1].append(run._replace(end_s=run.start_s + longest_swing_s / 4))
            pieces.append([run._replace(start_s=run.end_s - longest_swing_s / 4)])
        else:
            pieces[-1].append(run)
    return [piece for piece in pieces if len(piece) > 1]


def _lead(stance: list[Run], bout: Bout, side: str) -> list[Event]:
    """The end of the stance before a bout's first swing."""
    if not stance:
        return []
    kept = stance[-2:] if bout.starts else stance
    in_order = _states(kept) == TYPICAL[-len(kept) :] and kept[-1].duration_s < LONGEST_SWING_S
    return [*(_changes(kept, side) if in_order else []), *events_at(side, TO=stance[-1].end_s)]


def _trail(stance: list[Run], bout: Bout, side: str) -> list[Event]:
    """The beginning of the stance after a bout's last swing."""
    if not stance:
        return []
    kept = stance[:2] if bout.stops else stance
    in_order = _states(kept) == TYPICAL[: len(kept)] and kept[0].duration_s < LONGEST_SWING_S
    return [*events_at(side, IC=stance[0].start_s), *(_changes(kept, side) if in_order else [])]


def _cut_phases(found: Sequence[Run], events: list[Event], walked: list[tuple[Bout, list[Event]]]) -> list[Run]:
    """The phases that the recording's edges cut in mid-walk. They are measured, though no event bounds them."""
    if not events:
        return []
    first, last = found[0], found[-1]
    cut = [first] if not walked[0][0].starts and round(first.end_s, 6) == events[0].time_s else []
    cut += [last] if not walked[-1][0].stops and round(last.start_s, 6) == events[-1].time_s else []
    return [run for run in cut if run.duration_s <= LONGEST_SWING_S]


def _states(stance: list[Run]) -> list[Foot]:
    return [run.state for run in stance]


def _changes(stance: list[Run], side: str) -> list[Event]:
    return [Event(_BEGINS[run.state], round(run.start_s, 6), side) for run in stance[1:]]


def _status(run: Run, side: str) -> Stretch:
    return Stretch(StretchKind.STATUS, round(run.start_s, 6), round(run.end_s, 6), side, str(run.state.value))
