"""Remembering, in this process, what was derived from rows that never change."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from threading import Lock
from typing import Generic, TypeVar

from apps.catalog.models import Dataset

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

MOST_ENTRIES = 20_000  # about 100 MB of stride tables
BATCH = 5000  # keys in one query


class Memo(Generic[Key, Value]):
    """`load` gives (key, value) pairs for many keys at once. It may leave out a row that was erased meanwhile."""

    def __init__(self, load: Callable[[Sequence[Key]], Iterable[tuple[Key, Value]]]) -> None:
        self._load = load
        self._lock = Lock()  # a page's charts ask at the same moment, and one of them should do the work
        self._datasets: dict[Hashable, dict[Key, Value]] = {}

    def get(self, dataset: Dataset, keys: Sequence[Key]) -> dict[Key, Value]:
        with self._lock:
            if sum(map(len, self._datasets.values())) > MOST_ENTRIES + len(keys):
                self._datasets.clear()
            known = self._datasets.setdefault((dataset.pk, dataset.created_at), {})  # another database reuses the ids
            missing = [key for key in dict.fromkeys(keys) if key not in known]
            for first in range(0, len(missing), BATCH):
                known.update(self._load(missing[first : first + BATCH]))
            return {key: known[key] for key in keys if key in known}
