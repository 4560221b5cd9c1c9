from collections import Counter
from typing import Self

from django.db import models
from django.db.models import Count, Q, Sum
from django.db.models.functions import Coalesce
from django.urls import reverse

from apps.accounts.models import Actor, User
from apps.catalog.models import Dataset, Role, Trial


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    WAITING = "waiting", "Running"  # for its tasks
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


OPEN = (State.QUEUED, State.RUNNING, State.WAITING)


class Queue(models.TextChoices):
    """Each has its own workers, so that long training cannot hold up an import."""

    QUICK = "quick"
    TRAINING = "training"


class JobQuerySet(models.QuerySet["Job"]):
    def visible_to(self, user: Actor) -> Self:
        return self.filter(dataset__in=Dataset.objects.visible_to(user))

    def top_level(self) -> Self:
        return self.filter(parent=None)

    def open(self) -> Self:
        return self.filter(state__in=OPEN)

    def with_tasks(self) -> Self:
        """Adds the counts that `Job.share_done` needs."""
        return self.annotate(
            task_count=Count("tasks"),
            tasks_ended=Count("tasks", filter=~Q(tasks__state__in=OPEN)),
            tasks_progress=Coalesce(Sum("tasks__progress", filter=Q(tasks__state=State.RUNNING)), 0.0),
        ).order_by("-id")


class Job(models.Model):
    """A piece of background work. This row is the truth about it; a Celery message is only its id.

    A job that fans out has tasks, which are jobs too, with the job as their `parent`.
    """

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="jobs")
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="tasks", db_index=False)
    trial = models.ForeignKey(Trial, models.CASCADE, null=True, related_name="+")
    title = models.TextField()
    step = models.CharField(max_length=50, blank=True)  # the registered function to run next
    params = models.JSONField(default=dict)
    queue = models.CharField(max_length=10, choices=Queue, default=Queue.QUICK)
    role = models.PositiveSmallIntegerField(choices=Role, default=Role.EDITOR)  # needed to start it, and to retry it
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    claim = models.UUIDField(null=True)  # held by the one run that may write results
    attempts = models.PositiveSmallIntegerField(default=0)
    heartbeat_at = models.DateTimeField(null=True)
    attended_at = models.DateTimeField(null=True)  # while recent, a command is running this job itself
    progress = models.FloatField(default=0)
    result = models.JSONField(default=dict)
    error = models.TextField(blank=True)
    ended_at = models.DateTimeField(null=True)

    objects = JobQuerySet.as_manager()

    task_count: int
    tasks_ended: int
    tasks_progress: float

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["parent", "state"], name="job_tasks_by_state")]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.parent_id or self.pk])

    def tally(self) -> str:
        """What became of the tasks that are done, as in "58 imported, 2 already there"."""
        outcomes = self.tasks.filter(state=State.DONE).order_by().values_list("result__outcome", flat=True)
        return ", ".join(f"{count} {outcome}" for outcome, count in Counter(filter(None, outcomes)).most_common())

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    @property
    def can_retry(self) -> bool:
        return self.state in (State.FAILED, State.CANCELLED)

    @property
    def share_done(self) -> float:
        if self.state == State.DONE:
            return 1.0
        return (self.tasks_ended + self.tasks_progress) / self.task_count if self.task_count else self.progress
