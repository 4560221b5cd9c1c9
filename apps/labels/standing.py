"""Keeping what is derived from label versions in step with them."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django.db import transaction

from apps.catalog.models import Trial
from apps.labels.history import History
from apps.labels.models import STANDINGS, LabelKind, LabelVersion, Origin, ReviewState, StrideTable
from gaitcore.gait.doubts import Doubt, find_doubts
from gaitcore.gait.labels import GaitLabels
from gaitcore.gait.parameters import stride_table
from gaitcore.signals import Channel

QUALITY_WEIGHT = 0.5  # of each kind of warning: enough to come before a clean trial


def lock(trial: Trial) -> None:
    """Hold a trial's labels until the transaction ends. On SQLite, the transaction itself does that."""
    Trial.objects.select_for_update(no_key=True).filter(pk=trial.pk).order_by().values("pk").get()


def measure(labels: GaitLabels, channels: Sequence[Channel], signals: dict[str, str]) -> StrideTable:
    rows = stride_table(labels, channels, signals)
    columns = {key: [row[key] for row in rows] for key in (rows[0] if rows else ())}
    return StrideTable(columns=columns, count=len(rows), steady_count=sum(row["steady"] for row in rows))


def refresh(trial: Trial, kind: str) -> None:
    """Call with the trial locked, after any change to its versions or reviews."""
    STANDINGS[kind].objects.filter(trial=trial).update(**_standing(trial, kind, History.of(trial, kind)))


def _standing(trial: Trial, kind: str, history: History) -> dict[str, Any]:
    current, to_review = history.current, history.to_review
    fields: dict[str, Any] = {"current": current, "to_review": to_review, "state": history.state}
    if kind == LabelKind.GAIT:
        doubts = [] if history.state == ReviewState.APPROVED else _label_doubts(history) + _quality_doubts(trial)
        fields["doubts"] = [asdict(doubt) for doubt in doubts]
        fields["priority"] = sum(doubt.weight for doubt in doubts)
        fields["sides"] = " ".join(current.gait().sides).strip() if current else ""
    return fields


def _label_doubts(history: History) -> list[Doubt]:
    version = history.to_review
    if version is None:
        return [Doubt("Every version was rejected." if history.versions else "There are no labels yet.", None, 1.0)]
    others = (history.approved, history.newest(Origin.IMPORTED), history.newest(Origin.METHOD))
    reference = next((other for other in others if other and other != version), None)
    if version.origin == Origin.EDITED:
        reference = None  # an edit differs from what came before on purpose
    return find_doubts(version.gait(), reference.gait() if reference else None)


def _quality_doubts(trial: Trial) -> list[Doubt]:
    return [Doubt(messages[0], None, QUALITY_WEIGHT) for messages in trial.warnings.values()]


def open_standings(trial: Trial, **kwargs: Any) -> None:
    for kind, model in STANDINGS.items():
        model.objects.create(trial_id=trial.pk, **_standing(trial, kind, History()))


def measure_again(trial: Trial, **kwargs: Any) -> None:
    """A corrected unit or side changes what the strides measure, and the quality warnings."""
    channels = trial.channels()
    for version in LabelVersion.objects.filter(trial=trial, kind=LabelKind.GAIT):
        table = measure(version.gait(), channels, version.details.get("signals", {}))
        table.version = version
        table.save()
    with transaction.atomic():
        lock(trial)
        refresh(trial, LabelKind.GAIT)
