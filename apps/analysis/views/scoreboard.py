"""Bench results and the published figures, laid out for one page."""

from collections.abc import Sequence
from typing import Any

from apps.analysis.detectors import setup_title
from apps.analysis.models import BenchResult
from gaitcore.emg.bench import FACTORS, PUBLISHED
from gaitcore.emg.scores import EDGES
from gaitcore.simulate.emg import RATE_HZ

METRICS = {"mae_ms": "Mean error (ms)", "f1": "F1", "precision": "Precision", "recall": "Recall"}
FACTOR_TITLES = {"snr_db": "SNR (dB)", "sigma_ms": "Burst width σ (ms)", "alpha": "Cut-off α (multiples of σ)"}
MOST_SHOWN = 8  # as many as there are colours


def title_of(result: BenchResult) -> str:
    rate = f" at {result.rate_hz} Hz" if result.rate_hz != RATE_HZ else ""
    return setup_title(result.method, result.params) + rate + (f", seed {result.seed}" if result.seed else "")


def newest_of_each(results: Sequence[BenchResult]) -> list[BenchResult]:
    """`results` come newest first."""
    newest = {title_of(result): result for result in reversed(results)}
    return sorted(newest.values(), key=lambda result: result.pk)[-MOST_SHOWN:]


def breakdowns(results: Sequence[BenchResult], metric: str, cleaned: bool) -> list[dict[str, Any]]:
    """A chart for each edge and factor. The publication breaks down only the error, and only after the clean-up."""
    lines = [(title_of(each), False, each.scores["cleaned" if cleaned else "raw"]) for each in results]
    if cleaned and metric == "mae_ms":
        lines += [(f"published {name}", True, scores) for name, scores in PUBLISHED.items()]
    return [
        {
            "edge": edge,
            "factor": FACTOR_TITLES[factor],
            "values": values,
            "lines": [
                {"title": title, "published": published, "scores": [row[edge][metric] for row in scores[factor]]}
                for title, published, scores in lines
            ],
        }
        for edge in EDGES
        for factor, values in FACTORS.items()
    ]
