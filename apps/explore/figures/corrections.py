"""How much people had to correct each source of labels."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypedDict

from apps.catalog.models import Dataset
from apps.explore.figures import sources
from apps.explore.figures.memo import Memo
from apps.explore.figures.sources import Version
from apps.labels.comparison import TOLERANCE_S
from apps.labels.models import Origin, Verdict
from gaitcore.gait.concordance import Changes, changes
from gaitcore.signals import SAME_TIME_S


class Corrections(TypedDict):
    """Each trial counts once, as `corrected`, `accepted` as it was, `rejected` or `unreviewed`.

    The events are those of the corrected and accepted trials. `changed` is the moved, removed and added events as a
    share of those, and `shift_ms` is the mean distance of the moved ones.
    """

    source: str
    title: str
    trials: int
    accepted: int
    corrected: int
    rejected: int
    unreviewed: int
    events: int
    moved: int
    removed: int
    added: int
    changed: float | None
    shift_ms: float | None


def corrections(dataset: Dataset, versions: list[Version]) -> list[Corrections]:
    """An edit is laid at the door of the source that it, or the edits before it, started from."""
    started_from: dict[int | None, Version] = {}
    newest: sources.Newest = defaultdict(dict)
    outcomes: dict[str, dict[int, tuple[int, int]]] = defaultdict(dict)  # what the labels were, and what they became
    for version in versions:
        if version.origin != Origin.EDITED:
            started_from[version.id] = newest[version.source][version.trial_id] = version
            if version.state == Verdict.APPROVED:
                outcomes[version.source][version.trial_id] = version.id, version.id
        elif start := started_from.get(version.parent_id):
            started_from[version.id] = start
            if version.state != Verdict.REJECTED:
                outcomes[start.source][version.trial_id] = start.id, version.id
    found = _CHANGES.get(dataset, [pair for pairs in outcomes.values() for pair in pairs.values()])
    return [
        _tally(
            source, newest[source], {trial: found[pair] for trial, pair in outcomes[source].items() if pair in found}
        )
        for source in sorted(newest)
    ]


def _tally(source: str, newest: dict[int, Version], looked_at: dict[int, tuple[bool, Changes]]) -> Corrections:
    total = Changes(*map(sum, zip(*(each for _, each in looked_at.values()), strict=True)))
    corrected = sum(differs for differs, _ in looked_at.values())
    rejected = sum(version.state == Verdict.REJECTED and trial not in looked_at for trial, version in newest.items())
    return {
        "source": source,
        "title": sources.title_of(source),
        "trials": len(newest),
        "accepted": len(looked_at) - corrected,
        "corrected": corrected,
        "rejected": rejected,
        "unreviewed": len(newest) - len(looked_at) - rejected,
        "events": total.events,
        "moved": total.moved,
        "removed": total.removed,
        "added": total.added,
        "changed": (total.moved + total.removed + total.added) / total.events if total.events else None,
        "shift_ms": total.shift_ms / total.moved if total.moved else None,
    }


def _compare(pairs: Sequence[tuple[int, int]]) -> Iterator[tuple[tuple[int, int], tuple[bool, Changes]]]:
    """Labels also differ where only a stretch was changed."""
    for pair, ((before, _), (after, _)) in sources.read_pairs(pairs):
        yield pair, (before != after, changes(before, after, TOLERANCE_S, SAME_TIME_S))


_CHANGES = Memo(_compare)
