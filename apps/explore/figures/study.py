"""The strides that a filter chooses, in groups."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from apps.common.errors import RefusedError
from apps.explore.figures.strides import Strides, Table, Walk, load_strides
from apps.labels.filters import DatasetTrialFilter
from apps.labels.models import ReviewState
from gaitcore.gait.groups import Ints
from gaitcore.signals import SIDES

GROUPINGS = {
    "mode": "Mode",
    "subject": "Subject",
    "sex": "Sex",
    "age": "Age",
    "side": "Side",
    "state": "Review state",
    "origin": "Label origin",
    "quality": "Quality",
    "none": "Nothing",
}
_STATES = dict(ReviewState.choices)
_NAMERS: dict[str, Callable[[Walk, Table, dict[str, Any]], str]] = {
    "mode": lambda walk, table, subject: walk.mode,
    "subject": lambda walk, table, subject: subject["code"],
    "sex": lambda walk, table, subject: subject["sex"] or "Sex unknown",
    "age": lambda walk, table, subject: _decade(subject["age"]),
    "state": lambda walk, table, subject: _STATES[walk.state],
    "origin": lambda walk, table, subject: table.origin.capitalize(),
    "quality": lambda walk, table, subject: "With warnings" if walk.flagged else "No warnings",
    "none": lambda walk, table, subject: "All",
}


class Heading(TypedDict):
    """A group as a chart names it. With a subject in focus, `rest` marks everyone else's part of the `series`."""

    name: str
    series: int
    rest: bool


@dataclass(frozen=True, eq=False)
class Group:
    heading: Heading
    rows: Ints  # of the strides
    subjects: Ints  # of those rows


@dataclass(frozen=True, eq=False)
class Study:
    strides: Strides
    groups: list[Group]
    focused: bool
    unsteady_left_out: int

    def counts(self) -> dict[str, int]:
        rows = np.concatenate([np.empty(0, np.intp), *(group.rows for group in self.groups)])
        return {
            "subjects": int(np.count_nonzero(np.bincount(self.strides.subject[rows]))),
            "trials": int(np.count_nonzero(np.bincount(self.strides.trial[rows]))),
            "strides": len(rows),
            "unsteady_left_out": self.unsteady_left_out,
        }


def load_study(selection: DatasetTrialFilter, group: str = "mode", unsteady: bool = False, focus: str = "") -> Study:
    """`focus` is a subject's code. It parts each group that they are in into them and the rest."""
    strides = load_strides(selection)
    wanted = selection.chosen().get("side")
    on_side = np.array([wanted in (None, side) for side in SIDES])[strides.column("side").astype(np.intp)]
    kept = on_side if unsteady else on_side & (strides.column("steady") == 1)
    names, places = _places(strides, group)
    rows = np.flatnonzero(kept)
    rows = rows[np.argsort(places[rows], kind="stable")]
    parts = np.split(rows, np.searchsorted(places[rows], np.arange(1, len(names)))) if names else []
    named = [(name, part) for name, part in zip(names, parts, strict=True) if len(part)]
    headed = _in_focus(strides, named, focus) if focus else [(_heading(n, i), p) for i, (n, p) in enumerate(named)]
    groups = [Group(heading, part, strides.subject[part]) for heading, part in headed if len(part)]
    return Study(strides, groups, bool(focus), int(on_side.sum()) - len(rows))


def _places(strides: Strides, grouping: str) -> tuple[list[str], Any]:
    """The groups' names, and each stride's place among them."""
    if grouping == "side":
        return [side.capitalize() or "Side unknown" for side in SIDES], strides.column("side").astype(np.intp)
    subjects = (strides.subjects[place] for place in strides.subject_of_walk.tolist())
    of_walks = list(map(_NAMERS[grouping], strides.walks, strides.tables, subjects))
    names = sorted(set(of_walks), key=(lambda name: (len(name), name)) if grouping == "age" else None)
    places = {name: place for place, name in enumerate(names)}
    return names, np.array([places[name] for name in of_walks], np.intp)[strides.trial]


def _in_focus(strides: Strides, named: list[tuple[str, Ints]], code: str) -> list[tuple[Heading, Ints]]:
    is_theirs = np.array([subject["code"] == code for subject in strides.subjects], bool)
    if not is_theirs.any():
        raise RefusedError(f"This dataset has no subject {code!r} to focus on.")
    headed: list[tuple[Heading, Ints]] = []
    for name, rows in named:
        if (theirs := is_theirs[strides.subject[rows]]).any():
            series = len(headed) // 2
            headed.append((_heading(f"{name}: {code}", series), rows[theirs]))
            headed.append((_heading(f"{name}: the rest", series, rest=True), rows[~theirs]))
    return headed


def _heading(name: str, series: int, rest: bool = False) -> Heading:
    return {"name": name, "series": series, "rest": rest}


def _decade(age: float | None) -> str:
    return "Age not known" if age is None else f"{age // 10 * 10:.0f}–{age // 10 * 10 + 9:.0f} years"
