"""Where the chosen trials' gait labels came from."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple, TypedDict

from django.db.models import TextField
from django.db.models.functions import Cast

from apps.labels.filters import DatasetTrialFilter
from apps.labels.models import LabelKind, LabelVersion, Origin, Verdict
from gaitcore.gait.labels import GaitLabels

APPROVED = "approved"
ANY_METHOD = Origin.METHOD.value  # whichever ran last; a study of several modes needs several
COMPUTED = (Origin.METHOD.value, Origin.MODEL.value)
_BY_PEOPLE = {
    Origin.IMPORTED.value: "the imported labels",
    Origin.EDITED.value: "people’s edits",
    APPROVED: "the approved labels",
}


class Version(NamedTuple):
    id: int
    parent_id: int | None
    origin: str
    method: str
    state: str
    trial_id: int
    subject: str
    mode: str
    number: int

    @property
    def source(self) -> str:
        return f"{self.origin}:{self.method}" if self.origin in COMPUTED else self.origin


Newest = dict[str, dict[int, Version]]  # by source and trial


class Source(TypedDict):
    name: str
    title: str
    trials: int


def load_versions(selection: DatasetTrialFilter) -> list[Version]:
    """The oldest first."""
    trials = selection.trials().order_by().values("pk")
    versions = LabelVersion.objects.filter(kind=LabelKind.GAIT, trial__in=trials).with_state().order_by("id")
    trial = ("trial_id", "trial__subject__code", "trial__mode", "trial__number")
    return list(map(Version._make, versions.values_list("pk", "parent_id", "origin", "method", "state", *trial)))


def newest_by_source(versions: Iterable[Version]) -> Newest:
    """Each source's newest version of each trial.

    A method answers for its rejected labels too, or it would look better than it is. A rejected edit or import is
    nobody's opinion any longer.
    """
    newest: Newest = defaultdict(dict)
    for version in versions:
        if version.origin in COMPUTED or version.state != Verdict.REJECTED:
            newest[version.source][version.trial_id] = version
        if version.origin == Origin.METHOD:
            newest[ANY_METHOD][version.trial_id] = version
        if version.state == Verdict.APPROVED:
            newest[APPROVED][version.trial_id] = version
    return dict(newest)


def describe(newest: Newest) -> list[Source]:
    """The likeliest references come first."""
    computed = Counter({name: len(newest[name]) for name in sorted(newest) if name not in _BY_PEOPLE})
    if sum(name.startswith(f"{ANY_METHOD}:") for name in computed) == 1:
        del computed[ANY_METHOD]
    names = [*(name for name in _BY_PEOPLE if name in newest), *(name for name, _ in computed.most_common())]
    return [describe_one(newest, name) for name in names]


def describe_one(newest: Newest, name: str) -> Source:
    return {"name": name, "title": title_of(name), "trials": len(newest.get(name, ()))}


def is_computed(source: str) -> bool:
    return source.partition(":")[0] in COMPUTED


def is_source(name: str) -> bool:
    return name in (*_BY_PEOPLE, ANY_METHOD) or (is_computed(name) and bool(name.partition(":")[2]))


def title_of(source: str) -> str:
    origin, _, method = source.partition(":")
    if source == ANY_METHOD:
        return "each trial’s latest method"
    return _BY_PEOPLE.get(source) or (f"the {method} method" if origin == Origin.METHOD else method)


def read_pairs(
    pairs: Collection[tuple[int, int]],
) -> Iterator[tuple[tuple[int, int], list[tuple[GaitLabels, set[str]]]]]:
    """Each pair of version ids, with both versions' labels and the legs that those were meant to cover."""
    versions = LabelVersion.objects.filter(pk__in={pk for pair in pairs for pk in pair}).order_by()
    unparsed = Cast("data", TextField())  # a tenth of the size that it has once parsed
    rows = {pk: (data, legs) for pk, data, legs in versions.values_list("pk", unparsed, "details__signals")}

    def read(pk: int) -> tuple[GaitLabels, set[str]]:
        labels = GaitLabels.from_json(json.loads(rows[pk][0]))
        return labels, {*labels.sides, *(rows[pk][1] or ())}

    return ((pair, list(map(read, pair))) for pair in pairs if rows.keys() >= set(pair))
