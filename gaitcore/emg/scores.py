"""How near detected onsets and offsets are to known ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gaitcore.emg.activations import Burst

TOLERANCE_S = 0.1
EDGES = ("onset", "offset")


class Outcome(NamedTuple):
    """What a detector found in a signal with one true burst."""

    onset_s: float
    offset_s: float
    found: Sequence[Burst]


def score_edges(outcomes: Sequence[Outcome]) -> dict[str, dict[str, float]]:
    """Precision, recall, F1 and error, for onsets and for offsets.

    The nearest detected edge is true if it lies within the tolerance; all others are false. The error is the distance
    to that nearest edge, however far, and the tolerance where nothing was found.
    """
    return {edge: _score(outcomes, f"{edge}_s") for edge in EDGES}


def _score(outcomes: Sequence[Outcome], edge: str) -> dict[str, float]:
    nearest_s = np.array(
        [min((abs(getattr(b, edge) - getattr(each, edge)) for b in each.found), default=np.nan) for each in outcomes]
    )
    true = int(np.count_nonzero(nearest_s <= TOLERANCE_S))
    found = sum(len(each.found) for each in outcomes)
    errors_ms = 1000 * np.nan_to_num(nearest_s, nan=TOLERANCE_S)
    return {
        "precision": true / found if found else 0.0,
        "recall": true / len(outcomes),
        "f1": 2 * true / (found + len(outcomes)),
        "mae_ms": float(errors_ms.mean()),
        "sd_ms": float(errors_ms.std()),
    }
