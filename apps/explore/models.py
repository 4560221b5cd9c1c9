from typing import Any

from django.db import models
from django.db.models.signals import post_save
from django.dispatch import receiver

from apps.labels.models import LabelVersion, StrideTable


class Remeasurement(models.Model):
    """A stride table was rewritten, because a channel was corrected. This tells every process that holds a copy."""

    version = models.ForeignKey(LabelVersion, models.CASCADE, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"the strides of {self.version}, measured again"


@receiver(post_save, sender=StrideTable)
def note_remeasurement(instance: StrideTable, created: bool, **kwargs: Any) -> None:
    if not created:
        Remeasurement.objects.create(version_id=instance.pk)
