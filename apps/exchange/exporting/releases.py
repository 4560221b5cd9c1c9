"""Freezing a selection, downloading it, and telling what changed between two."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Count, QuerySet

from apps.accounts.models import Actor
from apps.catalog import activity
from apps.catalog.access import require
from apps.catalog.models import Dataset, Role
from apps.catalog.services.details import validate
from apps.common.errors import ConflictError, RefusedError
from apps.exchange.exporting import planning, services, snapshots
from apps.exchange.exporting.options import Options
from apps.exchange.exporting.snapshots import Snapshot, VersionSnapshot
from apps.exchange.models import Export, Release, ReleasedTrial
from apps.jobs.models import Job
from apps.labels.filters import DatasetTrialFilter


def create_release(*, user: Actor, selection: DatasetTrialFilter, options: Options, **about: str) -> Release:
    """`about` holds the name, number, description, licence and citation."""
    dataset = selection.dataset
    require(user, dataset, Role.OWNER)
    options = replace(options, content="study")
    frozen = {"options": asdict(options), "filter": selection.chosen(), "simulated": dataset.simulated}
    release = Release(dataset=dataset, created_by=user, **frozen, **about)
    validate(release)
    plan = planning.plan_export(selection.trials(), options)
    plan.require_trials()
    try:
        with transaction.atomic():
            release.save()
            rows = (ReleasedTrial(release=release, trial_id=each["trial"], snapshot=each) for each in plan.included)
            ReleasedTrial.objects.bulk_create(rows, batch_size=200)
            activity.record(user, dataset, f"released {release}")
    except IntegrityError:
        raise ConflictError(f"There is already a release {release}. Choose another number.") from None
    return release


def of(dataset: Dataset) -> QuerySet[Release]:
    return dataset.releases.annotate(trial_count=Count("trials")).select_related("created_by").order_by("-id")


def _snapshots(release: Release) -> list[Snapshot]:
    return list(release.trials.values_list("snapshot", flat=True))


def download_release(*, user: Actor, release: Release, format: str) -> Export | Job:  # noqa: A002
    """The archive that was written before, or else the job that is writing it."""
    require(user, release, Role.VIEWER)
    if export := release.exports.filter(format=format).order_by("id").first():
        return export
    writing = release.dataset.jobs.top_level().open().filter(params__release=release.pk, params__options__format=format)
    if job := writing.first():
        return job
    if not (included := _snapshots(release)):
        raise RefusedError("Every subject of this release has been erased, so it holds nothing.")
    about = {name: getattr(release, name) for name in (*services.ABOUT, "erased_subjects")} | {"name": str(release)}
    params = {"name": str(release), "about": about, "out": "", "notes": [], "whole": False, "release": release.pk}
    return services.start_writing(
        user, release.dataset, included, Options(**release.options | {"format": format}), params
    )


@dataclass(frozen=True)
class Change:
    what: str
    change: str
    trial: int | None = None


def changes_between(earlier: Release, later: Release) -> list[Change]:
    if earlier.dataset_id != later.dataset_id:
        raise RefusedError("Only releases of one dataset can be compared.")
    before, after = ({each["trial"]: each for each in _snapshots(release)} for release in (earlier, later))
    about = [name for name in ("description", "licence", "citation") if getattr(earlier, name) != getattr(later, name)]
    changes = [Change("Release", f"{name} changed") for name in about]
    changes += [Change("Release", text) for text in _differing(earlier.options, later.options, ignore="format")]
    people = {
        (old["subject"], text)
        for pk, old in before.items()
        if pk in after
        for text in _differing(old["details"], after[pk]["details"])
    }
    changes += [Change(subject, text) for subject, text in sorted(people)]
    for pk, snapshot in sorted((before | after).items(), key=lambda item: snapshots.title(item[1])):
        texts = (
            ["added"] if pk not in before else ["removed"] if pk not in after else _trial_changes(before[pk], snapshot)
        )
        changes += [Change(snapshots.title(snapshot), text, pk) for text in texts]
    return changes


def _differing(old: dict[str, Any], new: dict[str, Any], ignore: str = "") -> Iterator[str]:
    for key in sorted(old.keys() - {ignore}):
        if old[key] != new[key]:
            yield f"{key.replace('_', ' ')}: {_shown(old[key])} → {_shown(new[key])}"


def _shown(value: Any) -> str:
    return "none" if value in (None, "", []) else str(value)


def _trial_changes(old: Snapshot, new: Snapshot) -> Iterator[str]:
    if snapshots.title(old) != snapshots.title(new):
        yield f"renamed from {snapshots.title(old)}"
    for kind, was, now in (
        ("gait events", old["gait"], new["gait"]),
        ("activations", old["activations"], new["activations"]),
    ):
        if was != now:
            yield f"{kind}: {_labels(was)} → {_labels(now)}"
    if old["signals"] != new["signals"]:
        same_samples = [signal["file"] for signal in old["signals"]] == [signal["file"] for signal in new["signals"]]
        yield "channel details corrected" if same_samples else "EMG processed differently"
    if old["notes"] != new["notes"]:
        yield "notes changed"


def _labels(version: VersionSnapshot | None) -> str:
    if version is None:
        return "none"
    state = "not reviewed" if version["state"] == "pending" else version["state"]
    return f"version {version['number']} ({version['method'] or version['origin']}, {state})"
