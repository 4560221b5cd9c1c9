"""Adding label versions, and reviewing them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import Max

from apps.accounts.models import Actor
from apps.catalog import activity
from apps.catalog.access import require
from apps.catalog.models import Role, Trial
from apps.common.errors import ConflictError, RefusedError
from apps.labels import standing
from apps.labels.checks import find_faults
from apps.labels.history import History
from apps.labels.models import LabelKind, Labels, LabelVersion, Origin, Review, StrideTable, Verdict
from gaitcore import __version__
from gaitcore.gait.labels import GaitLabels
from gaitcore.signals import Channel


@dataclass(frozen=True)
class Draft:
    """A version that has been measured, which is the slow part, and is not saved yet."""

    version: LabelVersion
    strides: StrideTable | None


def draft(labels: Labels, channels: Sequence[Channel], origin: Origin, **provenance: Any) -> Draft:
    """`provenance` may hold `method`, `params`, `details`, `author`, `note` and `parent`."""
    kind = LabelKind.GAIT if isinstance(labels, GaitLabels) else LabelKind.EMG
    version = LabelVersion(kind=kind, data=labels.to_json(), origin=origin, software=__version__, **provenance)
    if isinstance(labels, GaitLabels):
        return Draft(version, standing.measure(labels, channels, version.details.get("signals", {})))
    return Draft(version, None)


@transaction.atomic
def add_version(trial: Trial, drafted: Draft) -> LabelVersion:
    standing.lock(trial)
    version = drafted.version
    last = trial.versions.filter(kind=version.kind).aggregate(last=Max("number"))["last"]
    version.trial, version.number, version.state = trial, (last or 0) + 1, Verdict.PENDING
    version.save()
    if drafted.strides:
        drafted.strides.version = version
        drafted.strides.save(force_insert=True)
    standing.refresh(trial, version.kind)
    return version


def save_edit(
    *, user: Actor, trial: Trial, parent: LabelVersion | None, labels: Labels, note: str = ""
) -> LabelVersion:
    """Save a person's labels as a new version, unless they would hide an edit that the person has not seen."""
    require(user, trial, Role.EDITOR)
    if faults := find_faults(trial, labels, parent):
        raise RefusedError(faults[0].message, faults=[vars(fault) for fault in faults])
    return _add_edit(user, trial, labels, parent, seen=parent, note=note)


def restore(*, user: Actor, version: LabelVersion, seen: LabelVersion | None = None) -> LabelVersion:
    """Make an old version the newest. `seen` is the newest that the person knew of; by default, any is overridden."""
    require(user, version, Role.EDITOR)
    seen = seen or version.trial.versions.filter(kind=version.kind).first()
    return _add_edit(user, version.trial, version.labels(), version, seen, note=f"Restored {version}")


def _add_edit(
    user: Actor, trial: Trial, labels: Labels, parent: LabelVersion | None, seen: LabelVersion | None, note: str
) -> LabelVersion:
    details = {key: value for key, value in parent.details.items() if key != "notes"} if parent else {}
    drafted = draft(labels, trial.channels(), Origin.EDITED, parent=parent, author=user, note=note, details=details)
    with transaction.atomic():
        standing.lock(trial)
        if newer := History.of(trial, drafted.version.kind).edit_after(seen):
            raise ConflictError(
                f"{newer.author or 'Someone'} has saved {newer} (id {newer.pk}) since then. Start from that one.",
                newest=newer.pk,
            )
        version = add_version(trial, drafted)
        activity.record(user, trial, _entry("saved", version, note))
    return version


@transaction.atomic
def review(*, user: Actor, version: LabelVersion, verdict: Verdict, comment: str = "") -> None:
    require(user, version, Role.REVIEWER)
    standing.lock(version.trial)
    Review.objects.create(version=version, verdict=verdict, comment=comment, reviewer=user)
    version.state = verdict
    standing.refresh(version.trial, version.kind)
    activity.record(user, version.trial, _entry(verdict, version, comment))


def approve_all(*, user: Actor, ids: Sequence[int], comment: str = "") -> int:
    """Approve those of these versions that still await review, and return how many that was."""
    versions = list(LabelVersion.objects.visible_to(user).filter(pk__in=ids).select_related("trial__subject__dataset"))
    for dataset in {version.dataset for version in versions}:
        require(user, dataset, Role.REVIEWER)
    approved = 0
    for version in versions:
        with transaction.atomic():
            standing.lock(version.trial)
            if History.of(version.trial, version.kind).to_review == version:
                review(user=user, version=version, verdict=Verdict.APPROVED, comment=comment)
                approved += 1
    return approved


def _entry(verb: str, version: LabelVersion, remark: str) -> str:
    return f"{verb} {version} of the {version.get_kind_display().lower()}" + (f": “{remark}”" if remark else "")
