"""What a classifier is asked to tell: the steady phases of the reference, as class numbers."""

from dataclasses import dataclass

import numpy as np

from gaitcore.gait.labels import GaitLabels
from gaitcore.gait.schemes import Scheme
from gaitcore.gait.strides import find_phases
from gaitcore.learn.tracks import Ints
from gaitcore.signals import SAME_TIME_S, Floats

NO_CLASS = -1


@dataclass(frozen=True, slots=True)
class Span:
    phase: int  # its place in the target scheme
    start_s: float
    end_s: float


def steady_spans(labels: GaitLabels, side: str, target: Scheme) -> list[Span]:
    """The steady phases of one side. `target` is the labels' own scheme, or stance and swing."""
    own = labels.scheme
    numbers = range(len(own.events))
    classes = {str(n + 1): n if target == own else int(n >= own.stance_phases) for n in numbers}
    return [
        Span(classes[phase.status], phase.start_s, phase.end_s)
        for phase in find_phases(labels, side)
        if phase.steady and phase.status in classes
    ]


def classes_at(spans: list[Span], times_s: Floats) -> Ints:
    """The class at each of some rising times, or NO_CLASS."""
    classes = np.full(len(times_s), NO_CLASS, dtype=np.intp)
    bounds = np.searchsorted(times_s + SAME_TIME_S, [(span.start_s, span.end_s) for span in spans])
    for span, (first, stop) in zip(spans, bounds, strict=True):
        classes[first:stop] = span.phase
    return classes
