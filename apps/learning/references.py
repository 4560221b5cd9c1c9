"""Saying what an experiment's reference labels were. A score means no more than they do."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from apps.labels.models import LabelVersion, Origin, Verdict


def describe(versions: Sequence[LabelVersion]) -> dict[str, Any]:
    """`measure` is what to call the score: against labels that were computed, it is only agreement with them."""
    sources = Counter(map(_source, versions))
    approved = sum(version.state == Verdict.APPROVED for version in versions)
    listed = ", ".join(f"{count} {source}" for source, count in sources.most_common())
    computed = sorted({v.method for v in versions if v.origin in (Origin.METHOD, Origin.MODEL)})
    caveats = []
    if computed:
        caveats.append(
            f"These scores are agreement with {' and '.join(computed)}, not with an independent measurement."
        )
    if any(version.origin == Origin.MODEL for version in versions):
        caveats.append("Labels that a model predicted from this same EMG make any classifier look better than it is.")
    return {
        "measure": "Agreement" if computed else "Accuracy",
        "text": f"The reference labels of the {len(versions)} trials: {listed}; {approved or 'none'} approved.",
        "caveat": " ".join(caveats),
    }


def _source(version: LabelVersion) -> str:
    verbs = {Origin.METHOD.value: "computed by", Origin.MODEL.value: "predicted by"}
    return f"{verbs[version.origin]} {version.method}" if version.origin in verbs else version.origin
