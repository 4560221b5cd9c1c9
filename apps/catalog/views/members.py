from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from apps.accounts.forms import NewUserForm
from apps.accounts.models import User
from apps.accounts.requests import PageRequest
from apps.catalog import access
from apps.catalog.forms import MemberForm, RoleForm
from apps.catalog.models import Invitation, Membership, Role
from apps.catalog.services import members as services
from apps.common.errors import RefusedError
from apps.common.forms import Form
from apps.common.views import done, form_page, posted


def settings_home(request: PageRequest, pk: int) -> HttpResponse:
    return redirect("members", access.get_dataset(request.user, pk).pk)


def members(request: PageRequest, pk: int, link: str = "") -> HttpResponse:
    dataset = access.get_dataset(request.user, pk)
    context = {
        "dataset": dataset,
        "memberships": dataset.memberships.select_related("user"),
        "invitations": services.open_invitations().filter(dataset=dataset).select_related("created_by"),
        "roles": Role.choices,
        "invite_form": RoleForm(auto_id="invite_%s"),
        "add_form": MemberForm(),
        "link": link,
    }
    return render(request, "catalog/members.html", context)


@require_POST
def invite(request: PageRequest, pk: int) -> HttpResponse:
    dataset = access.get_dataset(request.user, pk, Role.OWNER)
    path = services.invite(user=request.user, dataset=dataset, **_cleaned(RoleForm(request.POST)))
    return members(request, pk, link=request.build_absolute_uri(path))


@require_POST
def set_role(request: PageRequest, pk: int) -> HttpResponse:
    dataset = access.get_dataset(request.user, pk, Role.OWNER)
    membership = services.set_role(user=request.user, dataset=dataset, **_cleaned(MemberForm(request.POST)))
    return done(request, f"Saved: {membership}.", "members", pk)


@require_POST
def remove_member(request: PageRequest, pk: int) -> HttpResponse:
    membership = access.fetch(request.user, Membership.objects.all(), pk)
    services.remove_member(user=request.user, membership=membership)
    if membership.user == request.user:
        return done(request, f"You have left {membership.dataset}.", "home")
    return done(request, f"{membership.user} is removed.", "members", membership.dataset_id)


@require_POST
def withdraw_invitation(request: PageRequest, pk: int) -> HttpResponse:
    invitation = access.fetch(request.user, Invitation.objects.all(), pk)
    services.withdraw_invitation(user=request.user, invitation=invitation)
    return done(request, "The invitation is withdrawn.", "members", invitation.dataset_id)


@login_not_required
def join(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = services.find_invitation(secret)
    member = request.user if isinstance(request.user, User) else None

    @transaction.atomic
    def accept(form: Form | NewUserForm) -> HttpResponse:
        user = member or form.save()  # type: ignore[union-attr]
        services.accept_invitation(user=user, invitation=invitation)
        login(request, user)
        return redirect(invitation.dataset)

    form: Form | NewUserForm = Form(posted(request)) if member else NewUserForm(posted(request))
    return form_page(request, form, accept, "catalog/join.html", invitation=invitation)


def _cleaned(form: Form) -> dict:
    if not form.is_valid():
        raise RefusedError(f"Fill in the {' and the '.join(form.errors)}.")
    return form.cleaned_data
