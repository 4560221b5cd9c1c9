"""The background half of `serve`: its workers, and the chores that must go on while it runs."""

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self

from django.conf import settings
from django.db import close_old_connections

from apps.common.errors import ConflictError
from apps.jobs.processes import kill_family
from apps.jobs.recovery import recover
from apps.upkeep.cleanup import clean_up

GRACE_S = 5  # for a worker to finish its job before it is killed; the job then runs again at the next start
CLEAN_UP_EVERY_S = 3600

logger = logging.getLogger(__name__)


class Supervisor:
    """Keeps a worker alive on each of some queues, recovers abandoned jobs, and cleans up."""

    def __init__(self, queues: Sequence[str]) -> None:
        self.queues = queues
        self.workers: dict[str, subprocess.Popen[bytes]] = {}
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self._repeat, args=(self._watch, settings.JOB_STALE_S / 9), daemon=True)

    def __enter__(self) -> Self:
        self.thread.start()
        threading.Thread(target=self._repeat, args=(_clean_up, CLEAN_UP_EVERY_S), daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stopping.set()
        self.thread.join(GRACE_S)
        for worker in self.workers.values():
            if os.name != "nt":  # where this would end the worker alone, and at once
                worker.terminate()
        deadline = time.monotonic() + (0 if os.name == "nt" else GRACE_S)
        for worker in self.workers.values():
            with suppress(subprocess.TimeoutExpired):
                worker.wait(max(0, deadline - time.monotonic()))
            if worker.poll() is None:
                kill_family(worker.pid)
                worker.wait()

    def _repeat(self, chore: Callable[[], None], every_s: float) -> None:
        while not self.stopping.is_set():
            try:
                close_old_connections()
                chore()
            except Exception:
                logger.exception("A round of upkeep failed. The next one will try again.")
            self.stopping.wait(every_s)

    def _watch(self) -> None:
        self._start_missing_workers()
        recover()

    def _start_missing_workers(self) -> None:
        for queue in self.queues:
            if queue not in self.workers or self.workers[queue].poll() is not None:
                command = [sys.executable, "-m", "gaitsite", "worker", "--queue", queue, "--parent", str(os.getpid())]
                # In a session of its own, a worker hears of Ctrl+C once, from here, and not from the terminal too.
                self.workers[queue] = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)


def _clean_up() -> None:
    with suppress(ConflictError):  # a backup is running
        clean_up()
