from typing import Any, Self

from django.db import models
from django.db.models import OuterRef, Subquery, Value
from django.db.models.functions import Coalesce

from apps.accounts.models import Actor, User
from apps.catalog.models import Dataset, Trial
from gaitcore.emg.activations import Activations
from gaitcore.gait.labels import GaitLabels

Labels = GaitLabels | Activations


class LabelKind(models.TextChoices):
    GAIT = "gait", "Gait events"
    EMG = "emg", "Muscle activations"


class Origin(models.TextChoices):
    IMPORTED = "imported"
    METHOD = "method"
    MODEL = "model"
    EDITED = "edited"


class Verdict(models.TextChoices):
    PENDING = "pending", "Not reviewed"
    APPROVED = "approved"
    REJECTED = "rejected"


class VersionQuerySet(models.QuerySet["LabelVersion"]):
    def visible_to(self, user: Actor) -> Self:
        return self.filter(trial__in=Trial.objects.visible_to(user))

    def with_state(self) -> Self:
        """Adds `state`: the verdict of the last review."""
        last = Review.objects.filter(version=OuterRef("pk")).order_by("-id").values("verdict")[:1]
        return self.annotate(state=Coalesce(Subquery(last), Value(Verdict.PENDING.value)))


class LabelVersion(models.Model):
    """One state of a trial's labels. It never changes: reviews and measurements are rows of their own."""

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="versions")
    kind = models.CharField(max_length=4, choices=LabelKind)
    number = models.PositiveIntegerField()  # counts this trial's versions of this kind
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    data = models.JSONField()

    origin = models.CharField(max_length=10, choices=Origin)
    method = models.CharField(max_length=100, blank=True)
    params = models.JSONField(default=dict)
    details = models.JSONField(default=dict)  # `signals`: by side, the channel to show the events on; `found`; `notes`
    software = models.CharField(max_length=50)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    note = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = VersionQuerySet.as_manager()

    state: str

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["trial", "kind", "number"], name="version_number")]

    def __str__(self) -> str:
        return f"version {self.number}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("A label version never changes. Add a new one.")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return f"{Trial(pk=self.trial_id).get_absolute_url()}?version={self.pk}"

    @property
    def dataset(self) -> Dataset:
        return self.trial.dataset

    @property
    def source(self) -> str:
        """Where the labels came from, in a word or two."""
        if self.origin == Origin.EDITED:
            return f"edited by {self.author}" if self.author else "edited"
        return "imported" if self.origin == Origin.IMPORTED else self.method

    def gait(self) -> GaitLabels:
        return GaitLabels.from_json(self.data)

    def activations(self) -> Activations:
        return Activations.from_json(self.data)

    def labels(self) -> Labels:
        return self.gait() if self.kind == LabelKind.GAIT else self.activations()


class Review(models.Model):
    version = models.ForeignKey(LabelVersion, models.CASCADE, related_name="reviews")
    verdict = models.CharField(max_length=10, choices=Verdict)
    comment = models.TextField(blank=True)
    reviewer = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.verdict} by {self.reviewer or 'the command line'}"


class StrideTable(models.Model):
    """The stride parameters of a gait version, kept so that a whole study can be read at once."""

    version = models.OneToOneField(LabelVersion, models.CASCADE, primary_key=True, related_name="strides")
    columns = models.JSONField()  # `gaitcore.gait.parameters.stride_table`, as a list of values for each key
    count = models.PositiveIntegerField()
    steady_count = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"{self.count} strides"

    def rows(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, values, strict=True)) for values in zip(*self.columns.values(), strict=True)]


class ReviewState(models.TextChoices):
    UNLABELLED = "unlabelled", "No labels"
    PENDING = "pending", "To review"
    WAITING = "waiting", "Change waiting"  # approved, with a later edit or prediction to review
    APPROVED = "approved"
    REJECTED = "rejected"


class Standing(models.Model):
    """Where a trial's labels stand. It follows from the versions and reviews, and `standing.refresh` keeps it so."""

    current = models.ForeignKey(LabelVersion, models.SET_NULL, null=True, related_name="+")
    to_review = models.ForeignKey(LabelVersion, models.SET_NULL, null=True, related_name="+")
    state = models.CharField(max_length=10, choices=ReviewState, default=ReviewState.UNLABELLED)
    doubts = models.JSONField(default=list)  # `gaitcore.gait.doubts.Doubt`s, the worst first
    priority = models.FloatField(default=0)  # their summed weight

    class Meta:
        abstract = True


class GaitStanding(Standing):
    trial = models.OneToOneField(Trial, models.CASCADE, primary_key=True, related_name="gait")
    sides = models.CharField(max_length=20, blank=True)  # of the current labels, such as "left right"

    def __str__(self) -> str:
        return self.get_state_display()


class EmgStanding(Standing):
    trial = models.OneToOneField(Trial, models.CASCADE, primary_key=True, related_name="emg")

    def __str__(self) -> str:
        return self.get_state_display()


STANDINGS: dict[str, type[GaitStanding | EmgStanding]] = {LabelKind.GAIT: GaitStanding, LabelKind.EMG: EmgStanding}
