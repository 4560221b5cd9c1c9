"""Whether two set-ups' scores over folds differ by more than chance."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from gaitcore.signals import Floats

ALPHA = 0.05
FEWEST_FOLDS = 3


@dataclass(frozen=True)
class Verdict:
    test: str
    p: float

    @property
    def significant(self) -> bool:
        return self.p < ALPHA


@dataclass(frozen=True)
class Difference:
    """A verdict is None where there are too few folds. `paired` is None too where the folds are not the same."""

    mean: float  # the second's, less the first's
    unpaired: Verdict | None
    paired: Verdict | None


def compare_scores(first: Mapping[str, float], second: Mapping[str, float]) -> Difference:
    """Compare scores that are keyed by fold. Shapiro-Wilk chooses each test, and all are two-tailed."""
    a, b = (np.array([scores[fold] for fold in sorted(scores)]) for scores in (first, second))
    mean = float(b.mean() - a.mean())
    if min(len(a), len(b)) < FEWEST_FOLDS:
        return Difference(mean, None, None)
    return Difference(mean, _unpaired(a, b), _paired(b - a) if first.keys() == second.keys() else None)


def _unpaired(a: Floats, b: Floats) -> Verdict:
    if _normal(a) and _normal(b):
        return Verdict("t-test", float(scipy.stats.ttest_ind(a, b).pvalue))
    with warnings.catch_warnings():
        # Near p = 1 the exact sum can fail to rounding; SciPy then says so, and gives the asymptotic value.
        warnings.filterwarnings("ignore", "ks_2samp: Exact calculation unsuccessful")
        return Verdict("Kolmogorov-Smirnov", float(scipy.stats.ks_2samp(a, b).pvalue))


def _paired(differences: Floats) -> Verdict:
    if _normal(differences):
        return Verdict("paired t-test", float(scipy.stats.ttest_1samp(differences, 0).pvalue))
    changed = differences.round(12)[differences.round(12) != 0]
    return Verdict("Wilcoxon signed-rank", float(scipy.stats.wilcoxon(changed).pvalue) if len(changed) > 1 else 1.0)


def _normal(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-9 and scipy.stats.shapiro(values).pvalue >= ALPHA)
