"""The strides of many trials' current labels, as arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q

from apps.catalog.models import Subject
from apps.explore.figures.memo import Memo
from apps.explore.figures.quantities import QUANTITIES
from apps.explore.models import Remeasurement
from apps.labels.filters import DatasetTrialFilter
from apps.labels.models import StrideTable
from gaitcore.gait.groups import Ints, Mask
from gaitcore.gait.parameters import PARAMETERS
from gaitcore.signals import SIDES, Floats

COLUMNS = ("side", "start_s", "steady", *PARAMETERS)  # `side` is an index of `SIDES`


class Table(NamedTuple):
    origin: str
    scheme: str
    values: Floats  # a row for each of `COLUMNS`


class Walk(NamedTuple):
    """A trial, without the cost of a model instance."""

    id: int
    subject_id: int
    mode: str
    number: int
    state: str
    flagged: bool
    version_id: int

    @property
    def name(self) -> str:
        return f"{self.mode}_{self.number:02}"


@dataclass(frozen=True, eq=False)
class Strides:
    """Every stride of the chosen trials. `trial` and `subject` give each one's place in `walks` and `subjects`."""

    subjects: list[dict[str, Any]]
    walks: list[Walk]
    tables: list[Table]

    @cached_property
    def trial(self) -> Ints:
        return np.repeat(np.arange(len(self.walks)), [table.values.shape[1] for table in self.tables] or 0)

    @cached_property
    def subject_of_walk(self) -> Ints:
        places = {subject["id"]: place for place, subject in enumerate(self.subjects)}
        return np.array([places[walk.subject_id] for walk in self.walks], np.intp)

    @cached_property
    def subject(self) -> Ints:
        return self.subject_of_walk[self.trial]

    @cached_property
    def schemes(self) -> dict[str, Mask]:
        """Which strides each phase scheme has."""
        names = [table.scheme for table in self.tables]
        return {name: np.array([each == name for each in names])[self.trial] for name in set(names)}

    @cached_property
    def _values(self) -> Floats:
        return np.concatenate([np.empty((len(COLUMNS), 0)), *(table.values for table in self.tables)], axis=1)

    def column(self, name: str) -> Floats:
        return self._values[COLUMNS.index(name)]

    def values(self, key: str) -> Floats:
        """One of `QUANTITIES` for every stride. It is NaN where a stride has none."""
        quantity = QUANTITIES[key]
        if quantity.of_subject:
            return np.array([subject[key] for subject in self.subjects], float)[self.subject]
        if quantity.scheme:
            return np.where(self.schemes.get(quantity.scheme, False), self.column(quantity.column), np.nan)
        return self.column(quantity.column)


def load_strides(selection: DatasetTrialFilter) -> Strides:
    dataset = selection.dataset
    fields = ("pk", "subject_id", "mode", "number", "gait__state", "flagged", "gait__current_id")
    trials = selection.trials().filter(gait__current__isnull=False).annotate(flagged=~Q(quality=[]))
    walks = list(map(Walk._make, trials.values_list(*fields)))
    remeasured = dict(
        Remeasurement.objects.filter(version__trial__subject__dataset=dataset).values_list("version", "pk")
    )
    keys = [(walk.version_id, remeasured.get(walk.version_id, 0)) for walk in walks]
    tables = _TABLES.get(dataset, keys)
    return Strides(
        subjects=[dict(subject) for subject in dataset.subjects.values("id", "code", *Subject.DETAILS)],
        walks=[walk for walk, key in zip(walks, keys, strict=True) if key in tables],
        tables=list(tables.values()),
    )


def _read_tables(keys: Sequence[tuple[int, int]]) -> Iterator[tuple[tuple[int, int], Table]]:
    measurements = dict(keys)
    tables = StrideTable.objects.filter(pk__in=measurements)
    rows = tables.values_list("pk", "version__origin", "version__data__scheme", "columns")
    for version, origin, scheme, columns in rows.iterator():
        yield (version, measurements[version]), Table(origin, scheme, np.array(list(_numbers(columns)), float))


def _numbers(columns: dict[str, list[Any]]) -> Iterable[list[Any]]:
    yield [SIDES.index(side) for side in columns.get("side", ())]
    yield from (columns.get(name, []) for name in COLUMNS[1:])


_TABLES = Memo(_read_tables)
