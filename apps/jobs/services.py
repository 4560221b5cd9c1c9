"""Starting, cancelling and retrying jobs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import Actor
from apps.catalog.access import require
from apps.catalog.models import Dataset, Role
from apps.common.errors import ConflictError
from apps.jobs import broker
from apps.jobs.models import OPEN, Job, Queue, State

AFRESH = {"attempts": 0, "progress": 0, "error": "", "claim": None, "ended_at": None}


@dataclass(frozen=True)
class Task:
    """One part of a job that fans out."""

    step: str
    title: str
    params: dict[str, Any] = field(default_factory=dict)
    trial_id: int | None = None


@transaction.atomic
def start_job(
    *,
    user: Actor,
    dataset: Dataset,
    title: str,
    step: str = "",
    params: dict[str, Any] | None = None,
    tasks: Sequence[Task] = (),
    queue: Queue = Queue.QUICK,
    role: Role = Role.EDITOR,
) -> Job:
    """Run `tasks` side by side, and then `step` if they all succeed. Either may be left out."""
    require(user, dataset, role)
    state = State.QUEUED if step and not tasks else State.WAITING
    job = Job.objects.create(
        dataset=dataset,
        title=title,
        step=step,
        params=params or {},
        queue=queue,
        role=role,
        created_by=user,
        state=state,
    )
    add_tasks(job, tasks)
    return job


def add_tasks(job: Job, tasks: Sequence[Task]) -> None:
    shared = {"dataset_id": job.dataset_id, "queue": job.queue, "role": job.role, "created_by_id": job.created_by_id}
    Job.objects.bulk_create((Job(parent=job, **shared, **vars(task)) for task in tasks), batch_size=500)
    broker.send_on_commit(job.pk)
    if not tasks:
        settle(job.pk)


def settle(job_id: int) -> None:
    """Move a waiting job on if its tasks have all ended. Any number of callers may try at once."""
    tasks = Job.objects.filter(parent=job_id)
    if tasks.open().exists():
        return
    with transaction.atomic():
        waiting = Job.objects.filter(pk=job_id, state=State.WAITING)
        job = waiting.select_for_update().first()
        states = Counter(tasks.values_list("state", flat=True))
        if job is None or any(states[state] for state in OPEN):
            return
        if undone := states.total() - states[State.DONE]:
            error = (
                f"{undone} of {states.total()} tasks failed. The others are done." if undone < states.total() else ""
            )
            error = error or ("The task failed." if undone == 1 else f"All {undone} tasks failed.")
            waiting.update(state=State.FAILED, error=error, ended_at=timezone.now())
        elif job.step:
            waiting.update(state=State.QUEUED, **AFRESH)
            broker.send_on_commit(job_id)
        else:
            waiting.update(state=State.DONE, ended_at=timezone.now())


def _require_control(user: Actor, job: Job) -> None:
    require(user, job, Role(job.role) if job.created_by == user else max(Role(job.role), Role.EDITOR))
    if job.parent_id:
        raise ConflictError("This is one task of a job. Cancel or retry the job itself.", job=job.parent_id)


@transaction.atomic
def cancel(*, user: Actor, job: Job) -> None:
    """Tasks that are done keep their results. A running one stops at its next check, and can write none."""
    _require_control(user, job)
    ending = {"state": State.CANCELLED, "claim": None, "ended_at": timezone.now()}
    if not Job.objects.filter(pk=job.pk).open().update(**ending):
        raise ConflictError("This job has already ended.")
    job.tasks.open().update(**ending)


@transaction.atomic
def retry(*, user: Actor, job: Job) -> None:
    """Run again whatever is not done."""
    _require_control(user, job)
    ended = (State.FAILED, State.CANCELLED)
    if not Job.objects.filter(pk=job.pk, state__in=ended).update(state=State.WAITING, attended_at=None, **AFRESH):
        raise ConflictError("Only a failed or cancelled job can be retried.")
    job.tasks.filter(state__in=ended).update(state=State.QUEUED, **AFRESH)
    broker.send_on_commit(job.pk)
    settle(job.pk)
