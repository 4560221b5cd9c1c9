from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import Actor
from apps.catalog import activity
from apps.catalog.access import require
from apps.catalog.models import Dataset, Role
from apps.exchange.exporting import packing, planning, snapshots
from apps.exchange.exporting.options import Options
from apps.exchange.exporting.snapshots import Snapshot
from apps.jobs.models import Job
from apps.jobs.services import Task, start_job
from apps.labels.filters import DatasetTrialFilter

ABOUT = ("name", "description", "licence", "citation", "simulated")


def start_export(*, user: Actor, selection: DatasetTrialFilter, options: Options, out: Path | None = None) -> Job:
    """The result is a download, or with `out` a folder or a zip on this machine."""
    dataset = selection.dataset
    require(user, dataset, Role.VIEWER)
    if out:
        packing.require_replaceable(out)
    plan = planning.plan_export(selection.trials(), options)
    plan.require_trials()
    kind = " features" if options.content == "features" else ""
    params = {
        "name": f"{dataset.name}{kind} {timezone.localdate()}",
        "about": {name: getattr(dataset, name) for name in ABOUT},
        "out": str(out.resolve()) if out else "",
        "notes": plan.notes(),
        "whole": not selection.chosen() and not plan.left_out,
    }
    return start_writing(user, dataset, plan.included, options, params)


def start_writing(
    user: Actor, dataset: Dataset, included: Sequence[Snapshot], options: Options, params: dict[str, Any]
) -> Job:
    planning.require_fit(included, options)
    tasks = [Task("export.trial", snapshots.title(each), dict(each), each["trial"]) for each in included]
    title = f"Export {params['name']} as {options.format}"
    with transaction.atomic():
        activity.record(user, dataset, f"exported {len(included)} trial(s) as {options.format}")
        params = {**params, "options": asdict(options)}
        return start_job(
            user=user, dataset=dataset, title=title, params=params, tasks=tasks, step="export.end", role=Role.VIEWER
        )
