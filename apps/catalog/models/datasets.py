from typing import Self

from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.urls import reverse

from apps.accounts.models import Actor, Secret, User


class Role(models.IntegerChoices):
    """Each role may do all that the ones before it may."""

    VIEWER = 1
    EDITOR = 2
    REVIEWER = 3
    OWNER = 4


class DatasetQuerySet(models.QuerySet["Dataset"]):
    def open_to(self, user: Actor, role: Role = Role.VIEWER) -> Self:
        """Those in the bin too."""
        if user is None or user.is_superuser:
            return self.all()
        return self.filter(memberships__user=user, memberships__role__gte=role)

    def visible_to(self, user: Actor) -> Self:
        return self.open_to(user).filter(deleted_at=None)


class Dataset(models.Model):
    name = models.CharField(max_length=100)
    description = models.TextField(blank=True, max_length=10_000)
    licence = models.CharField(max_length=200, blank=True, help_text="For example, CC BY 4.0.")
    citation = models.TextField(blank=True, max_length=2000, help_text="How others should cite this data.")
    simulated = models.BooleanField(default=False, help_text="Marks every page and download as simulated data.")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    deleted_at = models.DateTimeField(null=True, editable=False)

    objects = DatasetQuerySet.as_manager()

    class Meta:
        ordering = ["name", "id"]
        constraints = [
            # Not unique across the site, or trying a name would tell an outsider that it exists.
            models.UniqueConstraint(
                "name",
                Coalesce("created_by", 0, output_field=models.BigIntegerField()),
                condition=Q(deleted_at=None),
                name="dataset_name_per_creator",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("dataset", args=[self.pk])

    @property
    def dataset(self) -> Self:
        """Like everything in it, a dataset can say which dataset it belongs to."""
        return self


class Membership(models.Model):
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.PositiveSmallIntegerField(choices=Role)

    class Meta:
        ordering = ["-role", "user__username"]
        constraints = [models.UniqueConstraint(fields=["dataset", "user"], name="one_role_per_dataset")]

    def __str__(self) -> str:
        return f"{self.user} as {self.get_role_display().lower()}"


class Invitation(Secret):
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="invitations")
    role = models.PositiveSmallIntegerField(choices=Role)
    created_by = models.ForeignKey(User, models.CASCADE, related_name="+")
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"an invitation as {self.get_role_display().lower()}"


class Activity(models.Model):
    """Who changed what. An entry about a subject points at them, so that erasing them erases it."""

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="activity")
    subject = models.ForeignKey("Subject", models.CASCADE, null=True, related_name="+")
    trial = models.ForeignKey("Trial", models.CASCADE, null=True, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    text = models.TextField()
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.text
