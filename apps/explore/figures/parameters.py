"""The explorer's figures of stride parameters."""

from typing import TypedDict

import numpy as np

from apps.catalog.models import Subject
from apps.explore.figures.points import Point, share_to_draw, stride_points
from apps.explore.figures.quantities import QUANTITIES, STRIDE_PARAMETERS, phase_column
from apps.explore.figures.study import Group, Heading, Study
from gaitcore.gait import groups as statistics
from gaitcore.gait.groups import Average, Box, Ints, Mask
from gaitcore.gait.schemes import SCHEMES
from gaitcore.signals import Floats


class SummaryRow(TypedDict):
    parameter: str
    title: str
    averages: list[Average]


class Summary(TypedDict):
    groups: list[Heading]
    rows: list[SummaryRow]


class SubjectMean(TypedDict):
    subject: str
    x: float | None
    y: float
    url: str


class Cloud(Heading):
    """A group's strides. `points` may be thinned, but has all the outliers; the figures are of all the strides."""

    average: Average
    box: Box | None
    r: float | None  # of the subjects' means
    means: list[SubjectMean]
    points: list[Point]


class Clouds(TypedDict):
    x: str | None
    y: str
    strides: int
    groups: list[Cloud]


class PhaseBar(Heading):
    scheme: str
    stance_phases: int
    phases: list[str]
    shares: list[Average]


def summary(study: Study) -> Summary:
    """The mean and SD of every parameter that some stride has."""
    rows: list[SummaryRow] = []
    for key, quantity in STRIDE_PARAMETERS.items():
        if quantity.scheme in ("", *study.strides.schemes):
            values = study.strides.values(key)
            averages = [statistics.average(values[group.rows], group.subjects) for group in study.groups]
            if any(average["count"] for average in averages):
                rows.append({"parameter": key, "title": quantity.title, "averages": averages})
    return {"groups": [group.heading for group in study.groups], "rows": rows}


def clouds(study: Study, y: str, x: str | None = None, every_point: bool = False) -> Clouds:
    """The distribution of `y` in each group, or, with an `x`, the one against the other."""
    up, across = study.strides.values(y), study.strides.values(x) if x else None
    known = np.isfinite(up) if across is None else np.isfinite(up) & np.isfinite(across)
    parts = [(group, rows) for group in study.groups if len(rows := group.rows[known[group.rows]])]
    count = sum(len(rows) for _, rows in parts)
    share = share_to_draw(count, every_point)
    judge_x = bool(x and not QUANTITIES[x].of_subject)  # being tall makes no stride an outlier
    return {
        "x": QUANTITIES[x].title if x else None,
        "y": QUANTITIES[y].title,
        "strides": count,
        "groups": [_cloud(study, group, rows, across, up, judge_x, share) for group, rows in parts],
    }


def phase_bars(study: Study) -> list[PhaseBar]:
    """A bar for each group and phase scheme, from the strides that have all of the scheme's phases."""
    strides = study.strides
    whole = np.isfinite(strides.column(phase_column(0)))
    found = [(SCHEMES[name], whole & strides.schemes[name]) for name in SCHEMES if name in strides.schemes]
    return [
        {
            **group.heading,
            "scheme": scheme.title,
            "stance_phases": scheme.stance_phases,
            "phases": list(scheme.phases),
            "shares": [
                statistics.average(strides.column(phase_column(index))[rows], strides.subject[rows])
                for index in range(len(scheme.phases))
            ],
        }
        for group in study.groups
        for scheme, in_scheme in found
        if len(rows := group.rows[in_scheme[group.rows]])
    ]


def _cloud(
    study: Study, group: Group, rows: Ints, across: Floats | None, up: Floats, judge_x: bool, share: float
) -> Cloud:
    subjects, y, x = study.strides.subject[rows], up[rows], None if across is None else across[rows]
    box = statistics.box(y, subjects)
    outliers: Mask = statistics.outliers(y, box)
    if x is not None and judge_x:
        outliers |= statistics.outliers(x, statistics.box(x, subjects))
    if study.focused and not group.heading["rest"]:
        share = max(share, share_to_draw(len(rows), False))
    drawn = statistics.thinned(outliers, share)
    present, mean_y = statistics.subject_means(y, subjects)
    mean_x = None if x is None else statistics.subject_means(x, subjects)[1]
    return {
        **group.heading,
        "average": statistics.average(y, subjects),
        "box": box,
        "r": None if mean_x is None else statistics.correlation(mean_x, mean_y),
        "means": [
            {
                "subject": study.strides.subjects[subject]["code"],
                "x": None if mean_x is None else float(mean_x[index]),
                "y": float(mean_y[index]),
                "url": Subject(pk=study.strides.subjects[subject]["id"]).get_absolute_url(),
            }
            for index, subject in enumerate(present)
        ],
        "points": stride_points(study.strides, rows[drawn], None if x is None else x[drawn], y[drawn], outliers[drawn]),
    }
