from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from apps.catalog.models import Invitation, Role
from apps.catalog.services import members
from apps.common.errors import RefusedError

NEWCOMER = {"username": "grace", "password1": "walk this way", "password2": "walk this way"}


def test_an_invitation_lets_one_person_create_an_account_and_join(owner, dataset):
    path = members.invite(user=owner, dataset=dataset, role=Role.REVIEWER)
    assert Client().post(path, NEWCOMER).url == dataset.get_absolute_url()
    assert dataset.memberships.get(user__username="grace").role == Role.REVIEWER
    assert Client().get(path).status_code == 404


def test_a_weak_password_does_not_spend_the_invitation(owner, dataset):
    path = members.invite(user=owner, dataset=dataset, role=Role.VIEWER)
    assert "too short" in Client().post(path, {**NEWCOMER, "password1": "abc", "password2": "abc"}).text
    assert Client().post(path, NEWCOMER).status_code == 302


def test_an_invitation_expires(owner, dataset):
    path = members.invite(user=owner, dataset=dataset, role=Role.VIEWER)
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert Client().get(path).status_code == 404


def test_joining_never_lowers_a_role(web, owner, dataset):
    web.post(members.invite(user=owner, dataset=dataset, role=Role.VIEWER))
    assert dataset.memberships.get().role == Role.OWNER


def test_the_last_owner_stays(owner, dataset):
    with pytest.raises(RefusedError, match="only owner"):
        members.set_role(user=owner, dataset=dataset, username="owner", role=Role.VIEWER)
    with pytest.raises(RefusedError, match="only owner"):
        members.remove_member(user=owner, membership=dataset.memberships.get())


def test_a_removed_owner_cannot_return_through_their_own_invitation(owner, dataset, cast):
    members.set_role(user=owner, dataset=dataset, username="editor", role=Role.OWNER)
    path = members.invite(user=cast["editor"], dataset=dataset, role=Role.OWNER)
    members.remove_member(user=owner, membership=dataset.memberships.get(user=cast["editor"]))
    assert Client().get(path).status_code == 404
