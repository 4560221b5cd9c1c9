"""The background half of `serve`: its workers, and the chores that must go on while it runs."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

from django.conf import settings
from django.db import close_old_connections

from apps.jobs.processes import kill_family
from apps.jobs.recovery import recover

GRACE_S = 5  # for a worker to finish its job before it is killed; the job then runs again at the next start

logger = logging.getLogger(__name__)


class Supervisor:
    """Keeps a worker alive on each of some queues, and recovers abandoned jobs."""

    def __init__(self, queues: Sequence[str]) -> None:
        self.queues = queues
        self.workers: dict[str, subprocess.Popen[bytes]] = {}
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self.thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stopping.set()
        self.thread.join(GRACE_S)
        for worker in self.workers.values():
            if os.name != "nt":  # where this would end the worker alone, and at once
                worker.terminate()
        for worker in self.workers.values():
            with suppress(subprocess.TimeoutExpired):
                worker.wait(0 if os.name == "nt" else GRACE_S)
            if worker.poll() is None:
                kill_family(worker.pid)
                worker.wait()

    def _watch(self) -> None:
        while not self.stopping.is_set():
            try:
                self._start_missing_workers()
                close_old_connections()
                recover()
            except Exception:
                logger.exception("A round of upkeep failed. The next one will try again.")
            self.stopping.wait(settings.JOB_STALE_S / 9)

    def _start_missing_workers(self) -> None:
        for queue in self.queues:
            if queue not in self.workers or self.workers[queue].poll() is not None:
                command = [sys.executable, "-m", "gaitsite", "worker", "--queue", queue, "--parent", str(os.getpid())]
                # In a session of its own, a worker hears of Ctrl+C once, from here, and not from the terminal too.
                self.workers[queue] = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)
