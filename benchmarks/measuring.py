"""Time, peak memory, and the table's rows."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from statistics import median
from threading import Event, Thread

import psutil

HEADER = "| Work | GaitSite | Peer | Its time | Ratio | Largest process |\n|---|---|---|---|---|---|"
SAMPLE_EVERY_S = 0.25


@dataclass
class Cost:
    seconds: float = 0
    largest_mb: float = 0
    together_mb: float = 0


@dataclass(frozen=True)
class Row:
    """The ratio says how many times as fast GaitSite is or, where `scaling`, how many times as long it takes."""

    work: str
    cost: Cost
    peer: str
    peer_s: float
    scaling: bool = False

    def __str__(self) -> str:
        times_as_long = self.cost.seconds / self.peer_s
        ratio = f"{times_as_long:.1f}× as long" if self.scaling else f"{1 / times_as_long:.1f}× as fast"
        memory = f"{self.cost.largest_mb:.0f} MB" if self.cost.largest_mb else ""
        cells = self.work, _duration(self.cost.seconds), self.peer, _duration(self.peer_s), ratio, memory
        return f"| {' | '.join(cells)} |"


def _duration(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.{1 if seconds < 100 else 0}f} s"


def timed(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def typical(action: Callable[[], object], repeats: int) -> float:
    return median(timed(action) for _ in range(repeats))


@contextmanager
def watching(*pids: int) -> Iterator[Cost]:
    """The time that a block takes, and the resident memory of some processes and all their children meanwhile."""
    cost, ended = Cost(), Event()

    def watch() -> None:
        while True:
            sizes = list(_sizes_mb(pids))
            cost.largest_mb = max(cost.largest_mb, *sizes, 0)
            cost.together_mb = max(cost.together_mb, sum(sizes))
            if ended.wait(SAMPLE_EVERY_S):
                return

    watcher = Thread(target=watch)
    watcher.start()
    began = time.perf_counter()
    try:
        yield cost
    finally:
        cost.seconds = time.perf_counter() - began
        ended.set()
        watcher.join()


def _sizes_mb(pids: Iterable[int]) -> Iterator[float]:
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            head = psutil.Process(pid)
            yield from (process.memory_info().rss / 1e6 for process in (head, *head.children(recursive=True)))
