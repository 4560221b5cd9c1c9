"""Mean ± SD of a channel over the gait cycle. This reads samples, so it takes a bounded share of the strides."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from typing import Any, NamedTuple, TypedDict

import numpy as np

from apps.catalog.models import Signal, Subject
from apps.catalog.models.signals import load_channels
from apps.explore.figures.study import Heading, Study
from apps.labels.filters import DatasetTrialFilter
from apps.labels.models import LabelVersion
from gaitcore.gait.agreement import sides_match
from gaitcore.gait.cycles import cycles, swing_velocity
from gaitcore.gait.groups import Ints, average
from gaitcore.signals import SIDES, Channel, Floats, Kind

SHANK = "@shank"
SHANK_TITLE = "Shank velocity, swing positive"
MOST_TRIALS = 120
MOST_STRIDES = 30  # of each leg of a trial
OPPOSITE_R = -0.5
GOLDEN = 0.618034
_QUANTITIES = {
    Kind.GYRO: "Angular velocity",
    Kind.ACC: "Acceleration",
    Kind.FORCE: "Force",
    Kind.ANGLE: "Angle",
    Kind.TORQUE: "Torque",
}


class ChannelChoice(TypedDict):
    name: str
    title: str


class Curve(Heading):
    """`mean` and `sd` have a value for each percent of the stride, from 0 to 100."""

    subjects: int
    trials: int
    strides: int
    toe_off_pct: float | None
    mean: list[float | None]
    sd: list[float | None]


class Curves(TypedDict):
    channels: list[ChannelChoice]
    channel: str
    y: str
    groups: list[Curve]
    notes: list[str]


class Piece(NamedTuple):
    """Some strides of one leg in one trial."""

    group: int
    rows: Ints
    values: Floats
    kind: Kind
    unit: str


def curves(study: Study, selection: DatasetTrialFilter, channel: str = "") -> Curves:
    """With no channel named, or one that these trials lack, the first that they have is taken."""
    signals = Signal.objects.recorded().filter(trial__in=selection.trials().order_by().values("pk"))
    kinds = dict(signals.order_by("kind", "name").values_list("name", "kind").distinct())
    titles = ({SHANK: SHANK_TITLE} if Kind.GYRO in kinds.values() else {}) | {name: name for name in kinds}
    channel = channel if channel in titles else next(iter(titles), "")
    signals = signals.filter(kind=Kind.GYRO) if channel == SHANK else signals.filter(name=channel)

    having = set(signals.order_by().values_list("trial_id", flat=True))
    taken, notes = _sample(study, having)
    by_trial = defaultdict(list)
    for signal in signals.filter(trial__in=[study.strides.walks[trial].id for _, trial in taken]):
        by_trial[signal.trial_id].append(signal)
    left_out: Counter[str] = Counter()
    pieces = _in_one_unit(list(_pieces(study, taken, by_trial, channel == SHANK, left_out)), left_out)
    notes += [f"Left out: {count:,} stride{'s' * (count > 1)} {why}." for why, count in left_out.items() if count]

    y = f"{_QUANTITIES.get(pieces[0].kind, 'Value')} ({pieces[0].unit or 'unit unknown'})" if pieces else ""
    if pieces and pieces[0].kind == Kind.EMG:
        pieces, y = _normalised(study, pieces), "EMG envelope (% of peak)"
        notes.append("Each subject’s envelope is scaled to the peak of their own mean over all the strides used here.")
    elif pieces and channel != SHANK:
        notes += _sign_notes(pieces)
    groups = [
        _curve(study, group.heading, own)
        for place, group in enumerate(study.groups)
        if (own := [piece for piece in pieces if piece.group == place])
    ]
    choices: list[ChannelChoice] = [{"name": name, "title": title} for name, title in titles.items()]
    return {"channels": choices, "channel": channel, "y": y, "groups": groups, "notes": notes}


def _sample(study: Study, having: set[int]) -> tuple[list[tuple[int, int]], list[str]]:
    """(group, trial) pairs, dealt out in turn to the groups, and within each to its subjects."""
    strides = study.strides
    queues = []
    for place, group in enumerate(study.groups):
        by_subject = defaultdict(list)
        for trial in sorted(np.flatnonzero(np.bincount(strides.trial[group.rows])).tolist(), key=_scattered):
            if strides.walks[trial].id in having:
                by_subject[int(strides.subject_of_walk[trial])].append((place, trial))
        queues.append(list(_in_turn([by_subject[subject] for subject in sorted(by_subject, key=_scattered)])))
    taken = list(islice(_in_turn(queues), MOST_TRIALS))
    used, there = (len({trial for _, trial in pairs}) for pairs in (taken, chain(*queues)))
    notes = [f"Each trial gives at most its first {MOST_STRIDES} strides of the leg that the sensor is on."]
    if len(taken) < sum(map(len, queues)):
        notes.append(
            f"{used} of the {there:,} trials with this channel were read, spread evenly over groups and subjects. "
            "Narrow the filter to use them all."
        )
    return taken, notes


def _scattered(place: int) -> float:
    """An order whose every beginning is spread over the whole list, which may be sorted by diagnosis or by mode."""
    return place * GOLDEN % 1


def _in_turn(queues: list[list[Any]]) -> Iterator[Any]:
    return filter(None, chain.from_iterable(zip_longest(*queues)))


def _pieces(
    study: Study, taken: list[tuple[int, int]], signals: dict[int, list[Signal]], shank: bool, left_out: Counter[str]
) -> Iterator[Piece]:
    strides = study.strides
    versions = LabelVersion.objects.filter(pk__in=[strides.walks[trial].version_id for _, trial in taken])
    found = dict(versions.values_list("pk", "details__found"))
    trials_of = [strides.trial[group.rows] for group in study.groups]
    for group, trial in taken:
        walk, rows = strides.walks[trial], study.groups[group].rows[trials_of[group] == trial]
        subject = Subject(dominant_leg=strides.subjects[strides.subject_of_walk[trial]]["dominant_leg"])
        channels = [subject.with_side(channel) for channel in load_channels(signals[walk.id])]
        sides = strides.column("side")[rows]
        legs = [SIDES[int(side)] for side in np.unique(sides)]
        for leg in legs:
            own = rows[sides == SIDES.index(leg)][:MOST_STRIDES]
            if len(legs) > 1 and not any(channel.side for channel in channels):
                left_out["where both legs are labelled and the channel names neither; choose a side"] += len(own)
                continue
            channel: Channel | None = next((each for each in channels if sides_match(each.side, leg)), None)
            if channel is None:
                continue
            if shank and not (channel := swing_velocity(channels, leg, (found[walk.version_id] or {}).get(leg, {}))):
                left_out["without a working shank gyroscope"] += len(own)
                continue
            starts_s = strides.column("start_s")[own]
            values, unit = cycles(channel, np.column_stack([starts_s, starts_s + strides.column("duration_s")[own]]))
            whole = np.isfinite(values[:, 0])
            left_out["in which the channel has a gap or is dead"] += int((~whole).sum())
            if whole.any():
                yield Piece(group, own[whole], values[whole], channel.kind, unit)


def _in_one_unit(pieces: list[Piece], left_out: Counter[str]) -> list[Piece]:
    """Keep the commonest unit. What could be converted has been."""
    if not pieces:
        return []
    commonest = Counter((piece.kind, piece.unit) for piece in pieces).most_common(1)[0][0]
    for piece in pieces:
        if (piece.kind, piece.unit) != commonest:
            left_out[f"recorded as {piece.kind} in {piece.unit or 'an unknown unit'}"] += len(piece.rows)
    return [piece for piece in pieces if (piece.kind, piece.unit) == commonest]


def _normalised(study: Study, pieces: list[Piece]) -> list[Piece]:
    """EMG amplitude says more about the skin and the electrode than about the muscle."""
    owners = [int(study.strides.subject[piece.rows[0]]) for piece in pieces]
    by_subject = defaultdict(list)
    for owner, piece in zip(owners, pieces, strict=True):
        by_subject[owner].append(piece.values)
    peaks = {owner: np.concatenate(values).mean(axis=0).max() or 1.0 for owner, values in by_subject.items()}
    return [piece._replace(values=100 * piece.values / peaks[o]) for o, piece in zip(owners, pieces, strict=True)]


def _sign_notes(pieces: list[Piece]) -> list[str]:
    """Trials that are mirror images cancel in a mean, so they are compared along the shape that they share."""
    means = np.array([piece.values.mean(axis=0) for piece in pieces])
    shapes = means - means.mean(axis=1, keepdims=True)
    shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-12)
    likeness = shapes @ np.linalg.svd(shapes, full_matrices=False).Vh[0]
    opposite = min(int((likeness < OPPOSITE_R).sum()), int((-likeness < OPPOSITE_R).sum()))
    notes = ["The channel is taken as recorded: its sign and axis depend on how the sensor was worn."]
    if opposite:
        notes.append(f"In {opposite} of {len(pieces)} trials it runs opposite to the rest, which flattens the mean.")
    return notes


def _curve(study: Study, heading: Heading, pieces: list[Piece]) -> Curve:
    rows = np.concatenate([piece.rows for piece in pieces])
    subjects = study.strides.subject[rows]
    averages = [average(values, subjects) for values in np.concatenate([piece.values for piece in pieces]).T]
    return {
        **heading,
        "subjects": averages[0]["subjects"],
        "trials": len(set(study.strides.trial[rows].tolist())),
        "strides": len(rows),
        "toe_off_pct": average(study.strides.column("stance_pct")[rows], subjects)["mean"],
        "mean": [each["mean"] for each in averages],
        "sd": [each["sd"] for each in averages],
    }
