from django.db import models
from django.urls import reverse

from apps.accounts.models import User
from apps.catalog.models import Dataset
from apps.catalog.models.fields import StoredFileField


class Outcome(models.Model):
    """What a job on simulated signals left behind. It never changes."""

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="+")
    seed = models.PositiveIntegerField()
    scores = models.JSONField()
    software = models.CharField(max_length=50)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True


class EmgNetwork(Outcome):
    """An `mlp` detector that a user trained. `scores` are those of its cross-validation."""

    name = models.CharField(max_length=50)
    inputs = models.JSONField()
    signals = models.PositiveIntegerField()  # how many it learnt from
    file = StoredFileField()

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["dataset", "name"], name="emg_network_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('emg-networks', args=[self.dataset_id])}#network-{self.pk}"


class BenchResult(Outcome):
    """One detector on the simulator's study. `scores` has `cleaned` and `raw`, as `run_bench` gives them."""

    method = models.CharField(max_length=50)
    params = models.JSONField()
    rate_hz = models.PositiveIntegerField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.method} at {self.rate_hz} Hz"
