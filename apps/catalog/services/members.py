from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User, digest
from apps.accounts.services import SPENT_LINK
from apps.catalog import activity
from apps.catalog.access import require
from apps.catalog.models import Dataset, Invitation, Membership, Role
from apps.common.errors import NotFoundError, RefusedError

INVITATION_LIFE = timedelta(days=7)


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires_at__gt=timezone.now(), dataset__deleted_at=None)


@transaction.atomic
def invite(*, user: User, dataset: Dataset, role: Role) -> str:
    """The path of a link that lets one person join."""
    require(user, dataset, Role.OWNER)
    invitation = Invitation(dataset=dataset, role=role, created_by=user, expires_at=timezone.now() + INVITATION_LIFE)
    secret = invitation.issue()
    activity.record(user, dataset, f"made {invitation}")
    return reverse("join", args=[secret])


@transaction.atomic
def withdraw_invitation(*, user: User, invitation: Invitation) -> None:
    require(user, invitation, Role.OWNER)
    activity.record(user, invitation.dataset, f"withdrew {invitation}")
    invitation.delete()


def find_invitation(secret: str) -> Invitation:
    invitation = open_invitations().filter(digest=digest(secret)).first()
    if invitation is None:
        raise NotFoundError(SPENT_LINK)
    return invitation


@transaction.atomic
def accept_invitation(*, user: User, invitation: Invitation) -> Membership:
    """Joining never lowers a role that the user has already."""
    if not open_invitations().filter(pk=invitation.pk).delete()[0]:
        raise NotFoundError(SPENT_LINK)
    membership, _ = invitation.dataset.memberships.get_or_create(user=user, defaults={"role": invitation.role})
    membership.role = max(membership.role, invitation.role)
    membership.save()
    activity.record(user, invitation.dataset, f"joined as {membership.get_role_display().lower()}")
    return membership


@transaction.atomic
def set_role(*, user: User, dataset: Dataset, username: str, role: Role) -> Membership:
    """Add someone who has an account, or change their role."""
    require(user, dataset, Role.OWNER)
    member = User.objects.filter(username=username).first()
    if member is None:
        raise RefusedError(f"Nobody is named {username!r}. Check the spelling, or invite them by link.")
    if role < Role.OWNER:
        _step_down(dataset, member)
    membership, _ = dataset.memberships.update_or_create(user=member, defaults={"role": role})
    activity.record(user, dataset, f"set {membership}")
    return membership


@transaction.atomic
def remove_member(*, user: User, membership: Membership) -> None:
    require(user, membership, Role.OWNER)
    _step_down(membership.dataset, membership.user)
    activity.record(user, membership.dataset, f"removed {membership.user}")
    membership.delete()


def _step_down(dataset: Dataset, member: User) -> None:
    """Someone who is no longer an owner must leave one behind, and cannot come back through their own invitations."""
    owners = dataset.memberships.select_for_update().filter(role=Role.OWNER).order_by("pk")
    if [owner.user_id for owner in owners] == [member.pk]:
        raise RefusedError(f"{member} is the only owner. Make someone else an owner first.")
    dataset.invitations.filter(created_by=member).delete()
