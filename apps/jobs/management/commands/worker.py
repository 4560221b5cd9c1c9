import os
import warnings
from argparse import SUPPRESS, ArgumentParser
from pathlib import Path
from typing import Any

from celery.bootsteps import StartStopStep
from celery.exceptions import SecurityWarning
from django.conf import settings
from django.db import close_old_connections, connections

from apps.common.commands import SiteCommand
from apps.jobs import broker, processes
from apps.jobs.models import Queue
from apps.jobs.running import run_job


def run_delivered_job(job_id: int) -> None:
    close_old_connections()
    run_job(job_id)


def sign_of_life(path: Path) -> type[StartStopStep]:
    """A part of the worker that touches a file for as long as its loop turns and it has a connection to the queue."""

    class SignOfLife(StartStopStep):
        requires = ("celery.worker.consumer.tasks:Tasks",)
        touching = None

        def start(self, consumer: Any) -> None:
            path.touch()
            self.touching = consumer.timer.call_repeatedly(10, path.touch)

        def stop(self, consumer: Any) -> None:
            if self.touching:
                self.touching.cancel()

    return SignOfLife


class Command(SiteCommand):
    help = "Run a Celery worker. On one machine, `serve` starts its own."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--queue", choices=Queue.values, default=Queue.QUICK.value)
        parser.add_argument("--concurrency", type=int, default=processes.core_count(), help="default: one a core")
        parser.add_argument("--alive", type=Path, metavar="FILE", help="touch this every 10 s, for a health check")
        parser.add_argument("--parent", type=int, help=SUPPRESS)

    def handle(self, *, queue: str, concurrency: int, alive: Path | None, parent: int | None, **options: Any) -> None:
        if parent:
            processes.when_process_ends(parent, lambda: processes.kill_family(os.getpid()))
        if queue == Queue.TRAINING and hasattr(os, "nice"):
            os.nice(10)
        warnings.simplefilter("ignore", SecurityWarning)  # as root, it advises an option that this command lacks
        app = broker.celery_app()
        app.task(run_delivered_job, name=broker.TASK)
        if alive:
            app.steps["consumer"].add(sign_of_life(alive))
        connections.close_all()  # the pool forks
        app.Worker(
            queues=[queue],
            concurrency=concurrency,
            pool="threads" if os.name == "nt" else "prefork",
            prefetch_multiplier=1 if settings.REDIS_URL else 4,  # the filesystem transport is slow to fetch one by one
            hostname=f"{queue}-{os.getpid()}",
            quiet=True,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        ).start()
