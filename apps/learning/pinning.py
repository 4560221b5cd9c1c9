"""What trials offer an experiment, read from the database alone."""

from collections import defaultdict
from dataclasses import asdict, dataclass

from django.db.models import QuerySet

from apps.catalog.models import Signal, Trial
from apps.labels.history import History
from apps.labels.models import LabelKind, LabelVersion
from apps.learning.models import Pin
from gaitcore.learn import planning
from gaitcore.learn.inputs import OPPOSITE, emg_sides, inputs_of
from gaitcore.signals import Kind


@dataclass(frozen=True)
class Sensor:
    """A recorded EMG signal, without its samples."""

    id: int
    name: str
    kind: str
    side: str
    place: str
    rate_hz: float


@dataclass(frozen=True)
class Offer:
    trial: Trial
    sensors: list[Sensor]
    version: LabelVersion | None

    def for_planning(self) -> planning.Trial:
        labels = self.version.gait() if self.version else None
        return planning.Trial(str(self.trial.pk), self.trial.subject.code, self.trial.name, self.sensors, labels)

    def pin(self) -> Pin:
        return Pin(trial=self.trial, version=self.version, sensors=[asdict(sensor) for sensor in self.sensors])


def sensors_of(trials: QuerySet[Trial]) -> dict[int, list[Sensor]]:
    """By trial id. As in `Trial.channels`, a sensor that names no side is on the dominant leg."""
    signals = Signal.objects.recorded().filter(kind=Kind.EMG, trial__in=trials.order_by().values("pk"))
    dominant = {trial.pk: trial.subject.dominant_side for trial in trials.select_related("subject")}
    sensors = defaultdict(list)
    for row in signals.values_list("trial_id", "id", "name", "kind", "side", "place", "rate_hz", named=True):
        side = row.side or dominant.get(row.trial_id, "")
        sensors[row.trial_id].append(Sensor(row.id, row.name, row.kind, side, row.place, row.rate_hz))
    return sensors


def offers_of(trials: QuerySet[Trial], labels: str) -> list[Offer]:
    """`labels` is a `history.Choice`."""
    sensors = sensors_of(trials)
    picks = {pk: history.pick(labels) for pk, history in History.of_each(trials, LabelKind.GAIT).items()}
    whole = LabelVersion.objects.with_state().in_bulk(version.pk for version in picks.values() if version)
    versions = {version.trial_id: version for version in whole.values()}
    return [Offer(trial, sensors[trial.pk], versions.get(trial.pk)) for trial in trials.select_related("subject")]


def input_names(trials: QuerySet[Trial]) -> list[str]:
    """The channels that an experiment on these trials could name, those of the labelled leg first."""
    names = {
        name
        for sensors in sensors_of(trials).values()
        for leg in emg_sides(sensors) or [""]
        for name in inputs_of(sensors, leg)
    }
    return sorted(names, key=lambda name: (name.startswith(OPPOSITE), name))
