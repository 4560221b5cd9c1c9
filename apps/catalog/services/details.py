"""Creating datasets, and correcting the details of what is in them."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Model

from apps.accounts.models import Actor
from apps.catalog import activity, hooks
from apps.catalog.access import dataset_named, require
from apps.catalog.models import Dataset, Role, Signal, Subject, Trial, load_channels
from apps.common.errors import ConflictError, NotFoundError, RefusedError
from gaitcore.quality import check_quality


def validate(row: Model, *, exclude: tuple[str, ...] = ()) -> None:
    """Check the fields that a person can set."""
    fields = {field.name: field for field in row._meta.fields}
    unchecked = {name for name, field in fields.items() if not field.editable or field.is_relation}
    try:
        row.clean_fields(exclude=unchecked | set(exclude))
        for name in fields.keys() - unchecked:
            if isinstance(value := getattr(row, name), float) and math.isnan(value):
                raise ValidationError({name: "Give a number."})
    except ValidationError as error:
        name, messages = next(iter(error.message_dict.items()))
        given = str(getattr(row, name))[:60]
        raise RefusedError(
            f"The {row._meta.verbose_name}'s {fields[name].verbose_name} {given!r}: {messages[0]}"
        ) from None


@contextmanager
def name_must_be_free(row: Dataset | Subject | Trial) -> Iterator[None]:
    """A transaction that fails with a plain message if the row's name is taken."""
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        raise _taken(row) from None


def _taken(row: Dataset | Subject | Trial) -> ConflictError:
    return ConflictError(f"There is already a {row._meta.verbose_name} named {row}. Rename one of them.")


def create_dataset(*, user: Actor, **details: Any) -> Dataset:
    dataset = Dataset(created_by=user, **details)
    validate(dataset)
    with name_must_be_free(dataset):
        _refuse_namesake(user, dataset, dataset.name)
        dataset.save()
        if user:
            dataset.memberships.create(user=user, role=Role.OWNER)
        activity.record(user, dataset, "created the dataset")
    return dataset


def find_or_create_dataset(*, user: Actor, name: str) -> Dataset:
    try:
        return dataset_named(user, name)
    except NotFoundError:
        try:
            return create_dataset(user=user, name=name.strip())
        except ConflictError:  # someone else just made it
            return dataset_named(user, name)


def _refuse_namesake(user: Actor, dataset: Dataset, name: str) -> None:
    if Dataset.objects.visible_to(user).filter(name=name).exclude(pk=dataset.pk).exists():
        raise _taken(Dataset(name=name))


def update_dataset(*, user: Actor, dataset: Dataset, **changes: Any) -> None:
    require(user, dataset, Role.OWNER)
    if changes.get("name", dataset.name) != dataset.name:
        _refuse_namesake(user, dataset, changes["name"])
    _update(user, dataset, changes)


def update_subject(*, user: Actor, subject: Subject, **changes: Any) -> None:
    require(user, subject, Role.EDITOR)
    _update(user, subject, changes)


def update_trial(*, user: Actor, trial: Trial, **changes: Any) -> None:
    require(user, trial, Role.EDITOR)
    if "subject" in changes and changes["subject"].dataset != trial.dataset:
        raise RefusedError("A trial can only move to another subject of its dataset.")
    with transaction.atomic():
        _update(user, trial, changes)
        trial.dataset.activity.filter(trial=trial).update(subject=trial.subject)


def update_signals(*, user: Actor, trial: Trial, changes: Mapping[int, Mapping[str, str]]) -> None:
    """Correct what some recorded channels are, by signal id. Their samples stay as they are."""
    require(user, trial, Role.EDITOR)
    signals = list(trial.signals.recorded())
    if changes.keys() - {signal.pk for signal in signals}:
        raise RefusedError("Only this trial's recorded channels can be corrected. Processed ones follow their source.")
    described = {signal: _assign(signal, changes.get(signal.pk, {})) for signal in signals}
    trial.quality = [asdict(flag) for flag in check_quality(load_channels(signals), trial.clock_jitter)]
    with transaction.atomic():
        for signal, changed in described.items():
            if changed:
                values = {name: getattr(signal, name) for name in changed}
                (Signal.objects.filter(pk=signal.pk) | Signal.objects.filter(source=signal)).update(**values)
                activity.record(user, trial, f"changed {signal}: {'; '.join(changed.values())}")
        trial.save(update_fields=["quality"])
    hooks.channels_changed.send(Trial, trial=trial)


def _update(user: Actor, row: Dataset | Subject | Trial, changes: Mapping[str, Any]) -> None:
    if changed := _assign(row, changes):
        with name_must_be_free(row):
            row.save(update_fields=changed)
            activity.record(user, row, f"changed {'; '.join(changed.values())}")


def _assign(row: Model, changes: Mapping[str, Any]) -> dict[str, str]:
    """Set the fields that differ, and describe each change."""
    titles = {field.name: field.verbose_name for field in row._meta.fields}
    changed = {}
    for name, new in changes.items():
        if (old := getattr(row, name)) != new:
            setattr(row, name, new)
            changed[name] = f"{titles[name]} from {_quoted(old)} to {_quoted(new)}"
    validate(row, exclude=tuple(titles.keys() - changed.keys()))
    return changed


def _quoted(value: object) -> str:
    return "nothing" if value in (None, "") else f"“{value}”"
