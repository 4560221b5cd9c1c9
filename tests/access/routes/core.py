"""Accounts, the catalog, jobs and labels."""

from apps.accounts.models import OneTimeLink, User
from apps.accounts.services import create_link, create_token
from apps.catalog.models import Invitation, Role, SourceFile
from apps.catalog.services import members
from apps.catalog.store import put
from apps.jobs.services import cancel, start_job
from tests.access.routes import Route

PASSWORDS = {"old_password": "a long password", "new_password": "a new long password"}


def furnish(world):
    owner, dataset = world.users["owner"], world.dataset
    world.person = User.objects.create_user("person")
    world.membership = dataset.memberships.create(user=world.person, role=Role.VIEWER)
    world.link = create_link(OneTimeLink.Purpose.NEW_PASSWORD, world.person).split("/")[2]
    world.secret = members.invite(user=owner, dataset=dataset, role=Role.VIEWER).split("/")[2]
    world.invitation = Invitation.objects.get()
    world.signal = world.trial.signals.first()
    world.source = SourceFile.objects.create(trial=world.trial, name="a.csv", file=put([b"a"]), size=1)
    world.job = start_job(user=owner, dataset=dataset, title="Waiting", step="none")
    world.cancelled = start_job(user=owner, dataset=dataset, title="Cancelled", step="none")
    cancel(user=owner, job=world.cancelled)
    world.token = lambda user: create_token(user=user, name="own")[0]


def edit(world):
    return {"parent": world.version.pk, "events": world.version.data["events"]}


ROUTES = [
    Route("sign-in", "anyone"),
    Route("one-time-link", "anyone", "link"),
    Route("join", "anyone", "secret"),
    Route("sign-out", "signed-in", method="POST"),
    *(Route(name, "signed-in") for name in ("home", "account", "change-password", "new-dataset")),
    *(Route(f"api:{name}", "signed-in") for name in ("schema", "docs", "user-me", "dataset-deleted", "analysis-list")),
    *(
        Route(f"api:{name}-list", "signed-in")
        for name in ("token", "dataset", "subject", "trial", "signal", "activity", "member", "invitation", "job")
    ),
    Route("revoke-token", "signed-in", "token", "POST"),
    Route("api:token-detail", "signed-in", "token", "DELETE"),
    Route("api:token-list", "signed-in", method="POST", data={"name": "script"}),
    Route("api:user-password", "signed-in", method="POST", data=PASSWORDS),
    Route("api:dataset-list", "signed-in", method="POST", data={"name": "Mine"}),
    Route("api:invitation-accept", "signed-in", method="POST", data=lambda w: {"secret": w.secret}),
    Route("api:version-approve-all", "signed-in", method="POST", data={"ids": []}),
    Route("people", "administrator"),
    Route("api:user-list", "administrator"),
    Route("api:user-detail", "administrator", "person", "PATCH", {"is_active": False}),
    *(
        Route(name, "administrator", "person", "POST")
        for name in ("reset-password", "toggle-active", "toggle-administrator", "api:user-reset-password")
    ),
    # Datasets and members
    *(Route(name, "viewer", "dataset") for name in ("trials", "settings", "members", "activity", "jobs", "review")),
    *(Route(f"api:{name}", "viewer", "dataset") for name in ("dataset-detail", "queue-entries")),
    *(Route(name, "editor", "dataset") for name in ("bin", "api:dataset-bin", "analyze")),
    Route("edit-dataset", "owner", "dataset"),
    *(Route(name, "owner", "dataset", "POST") for name in ("delete-dataset", "restore-dataset", "api:dataset-restore")),
    Route("api:dataset-detail", "owner", "dataset", "PATCH", {"licence": "CC0"}),
    Route("api:dataset-detail", "owner", "dataset", "DELETE"),
    Route("invite", "owner", "dataset", "POST", {"role": 1}),
    Route("set-role", "owner", "dataset", "POST", {"username": "person", "role": 2}),
    Route("remove-member", "owner", "membership", "POST"),
    Route("withdraw-invitation", "owner", "invitation", "POST"),
    Route(
        "api:member-list",
        "owner",
        "",
        "POST",
        lambda w: {"dataset": w.dataset.pk, "username": "person", "role": "editor"},
    ),
    Route("api:member-detail", "owner", "membership", "DELETE"),
    Route("api:invitation-list", "owner", "", "POST", lambda w: {"dataset": w.dataset.pk, "role": "editor"}),
    Route("api:invitation-detail", "owner", "invitation", "DELETE"),
    # Subjects, trials and signals
    *(
        route
        for thing, change in (("subject", {"age": 30}), ("trial", {"notes": "slipped"}))
        for route in (
            Route(f"edit-{thing}", "editor", thing),
            Route(f"delete-{thing}", "editor", thing, "POST"),
            Route(f"restore-{thing}", "editor", thing, "POST"),
            Route(f"api:{thing}-detail", "viewer", thing),
            Route(f"api:{thing}-detail", "editor", thing, "PATCH", change),
            Route(f"api:{thing}-detail", "editor", thing, "DELETE"),
            Route(f"api:{thing}-restore", "editor", thing, "POST"),
        )
    ),
    Route("trial", "viewer", "trial"),
    Route("edit-channels", "editor", "trial"),
    Route("api:trace-traces", "viewer", "trial"),
    Route("api:signal-detail", "viewer", "signal"),
    Route("api:signal-detail", "editor", "signal", "PATCH", {"unit": "m/s²"}),
    Route("api:source-file-detail", "viewer", "source"),
    # Jobs
    *(Route(name, "viewer", "job") for name in ("job", "api:job-detail", "api:job-tasks")),
    *(Route(name, "editor", "job", "POST") for name in ("cancel-job", "api:job-cancel")),
    *(Route(name, "editor", "cancelled", "POST") for name in ("retry-job", "api:job-retry")),
    Route("analysis", "editor", "dataset =segment", "POST", {"method": "auto"}),
    Route("api:analysis-list", "editor", "", "POST", lambda w: {"dataset": w.dataset.pk, "analysis": "segment"}),
    # Labels
    Route("api:trial-labels", "viewer", "trial"),
    *(Route(f"api:trial-{name}", "editor", "trial", "POST", edit) for name in ("labels", "check-labels")),
    *(Route(f"api:version-{name}", "viewer", "version") for name in ("detail", "strides")),
    Route("api:version-compare", "viewer", "version", data=lambda w: {"reference": w.version.pk}),
    *(Route(name, "editor", "version", "POST") for name in ("restore-version", "api:version-restore")),
    *(Route(f"api:version-{name}", "reviewer", "version", "POST") for name in ("approve", "reject")),
    Route("review-version", "reviewer", "version", "POST", {"action": "approve"}),
    Route("approve-selected", "reviewer", "dataset", "POST", lambda w: {"version": w.version.pk}),
]
