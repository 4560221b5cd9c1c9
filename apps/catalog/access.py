"""Who may do what in a dataset. To an outsider, a dataset and all that is in it do not exist."""

from typing import Protocol, TypeVar

from django.db.models import Model, QuerySet

from apps.accounts.models import Actor
from apps.catalog.models import Dataset, Role, Subject, Trial
from apps.common.errors import ForbiddenError, NotFoundError, RefusedError


class InDataset(Protocol):
    @property
    def dataset(self) -> Dataset: ...


Row = TypeVar("Row", bound=Model)


def role_in(user: Actor, dataset: Dataset) -> Role | None:
    if user is None or user.is_superuser:
        return Role.OWNER
    role = dataset.memberships.filter(user=user).order_by().values_list("role", flat=True).first()
    return Role(role) if role else None


def require(user: Actor, thing: InDataset, role: Role) -> None:
    held = role_in(user, thing.dataset)
    if held is None:
        raise NotFoundError
    if held < role:
        raise ForbiddenError(f"This needs the {role.label.lower()} role, and yours is {held.label.lower()}.")


def fetch(user: Actor, rows: QuerySet[Row], pk: int, role: Role = Role.VIEWER) -> Row:
    """One of some rows that have a `dataset`, if it is not in the bin and the user has the role there."""
    row = rows.filter(pk=pk).first()
    if row is None or row.dataset.deleted_at:  # type: ignore[attr-defined]
        raise NotFoundError
    require(user, row, role)  # type: ignore[arg-type]
    return row


def get_dataset(user: Actor, pk: int, role: Role = Role.VIEWER) -> Dataset:
    return fetch(user, Dataset.objects.all(), pk, role)


def get_subject(user: Actor, pk: int, role: Role = Role.VIEWER) -> Subject:
    return fetch(user, Subject.objects.live().select_related("dataset"), pk, role)


def get_trial(user: Actor, pk: int, role: Role = Role.VIEWER) -> Trial:
    return fetch(user, Trial.objects.live().select_related("subject__dataset"), pk, role)


def dataset_named(user: Actor, name: str) -> Dataset:
    """Two people who cannot see each other's datasets may have chosen one name. `#12` then picks by id."""
    visible = Dataset.objects.visible_to(user)
    found = list(visible.filter(name=name.strip()))
    if not found and name.startswith("#") and name[1:].isdecimal():
        found = list(visible.filter(pk=int(name[1:])))
    if not found:
        names = ", ".join(dataset.name for dataset in visible[:20]) or "none yet"
        raise NotFoundError(f"There is no dataset named {name!r}. The datasets are: {names}.")
    if len(found) > 1:
        ids = " or ".join(f"'#{dataset.pk}'" for dataset in found)
        raise RefusedError(f"{len(found)} datasets are named {name!r}. Give {ids} in place of the name.")
    return found[0]
