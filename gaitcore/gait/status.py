"""The per-sample Status column: made from labels, and turned into labels without loss."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gaitcore.gait.labels import Event, GaitLabels, Stretch, StretchKind
from gaitcore.gait.schemes import Scheme
from gaitcore.gait.strides import find_phases
from gaitcore.signals import SAME_TIME_S, Floats

UNLABELLED = "NaN"


class _Run(NamedTuple):
    status: str
    start_s: float
    end_s: float

    def as_stretch(self, side: str) -> Stretch:
        return Stretch(StretchKind.STATUS, self.start_s, self.end_s, side, self.status)


def status_column(labels: GaitLabels, side: str, times_s: Floats, *, with_unsteady: bool = False) -> NDArray[np.str_]:
    """The Status, as text, at each of some rising times."""
    phases = find_phases(labels, side)
    width = max(len(status) for status in (UNLABELLED, *(phase.status for phase in phases)))
    column = np.full(len(times_s), UNLABELLED, dtype=f"U{width}")
    for phase in phases:
        first, stop = np.searchsorted(times_s, (phase.start_s - SAME_TIME_S, phase.end_s - SAME_TIME_S))
        column[first:stop] = phase.status if phase.steady or with_unsteady else UNLABELLED
    return column


def labels_from_status(status: NDArray[np.str_], times_s: Floats, scheme: Scheme, side: str = "") -> GaitLabels:
    """The labels whose `status_column` is exactly `status`.

    A change of Status is an event. The recording's two ends are not, so the phases that they cut are kept as
    Status stretches, like phases out of order. A column with codes outside the scheme is kept as stretches alone.
    """
    spans = list(_runs(status, times_s))
    begins = {str(number): event for number, event in enumerate(scheme.events, 1)}
    labelled = [span for span in spans if span.status != UNLABELLED]
    if any(span.status not in begins for span in labelled):
        return GaitLabels(scheme, (), tuple(span.as_stretch(side) for span in labelled))
    ends = {code: scheme.after(event) for code, event in begins.items()}
    edges = [None, *(begins.get(b.status) or ends.get(a.status) for a, b in pairwise(spans)), None]
    events = [Event(edge, span.start_s, side) for edge, span in zip(edges, spans, strict=False) if edge]
    stretches = []
    for index, span in enumerate(spans):
        if span.status == UNLABELLED:
            if 0 < index < len(spans) - 1:
                stretches.append(Stretch.pause(span.start_s, span.end_s, side, "unlabelled"))
        elif edges[index : index + 2] != [begins[span.status], ends[span.status]]:
            stretches.append(span.as_stretch(side))
    return GaitLabels(scheme, tuple(events), tuple(stretches))


def _runs(status: NDArray[np.str_], times_s: Floats) -> Iterator[_Run]:
    if len(status) == 0:
        return
    starts = [0, *(np.flatnonzero(status[1:] != status[:-1]) + 1)]
    step_s = times_s[-1] - times_s[-2] if len(times_s) > 1 else 1.0
    bounds = [*times_s[starts].tolist(), float(times_s[-1] + step_s)]
    for start, (start_s, end_s) in zip(starts, pairwise(bounds), strict=True):
        yield _Run(str(status[start]), start_s, end_s)
