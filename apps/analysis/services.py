from collections.abc import Mapping

from django.db.models import QuerySet
from django.template.defaultfilters import pluralize

from apps.accounts.models import Actor
from apps.analysis.detectors import DETECTORS, Detector
from apps.analysis.kinds import Analysis
from apps.catalog.access import require
from apps.catalog.models import Dataset, Role, Trial
from apps.common.errors import RefusedError
from apps.jobs.models import Job
from apps.jobs.services import Task, start_job
from gaitcore.errors import GaitError


def start_analysis(
    *,
    user: Actor,
    dataset: Dataset,
    analysis: Analysis,
    trials: QuerySet[Trial],
    method: str = "",
    params: Mapping[str, object] | None = None,
) -> Job:
    """Run an analysis on some of a dataset's trials, a task each."""
    require(user, dataset, Role.EDITOR)
    method, params = method or analysis.default, dict(params or {})
    _check_params(analysis, method, params)
    if analysis.methods is DETECTORS:
        Detector.of(dataset, method, params)
    chosen = list(trials.filter(subject__dataset=dataset).select_related("subject"))
    if not chosen:
        raise RefusedError("There is no trial to analyse. Import some, or widen the filter.")
    scope = str(chosen[0]) if len(chosen) == 1 else f"{len(chosen)} trial{pluralize(len(chosen))}"
    return start_job(
        user=user,
        dataset=dataset,
        title=f"{analysis.title} in {scope}" + (f" ({method})" if method else ""),
        params={"method": method, "params": params},
        tasks=[Task(f"analysis.{analysis.name}", str(trial), trial_id=trial.pk) for trial in chosen],
    )


def _check_params(analysis: Analysis, method: str, params: Mapping[str, object]) -> None:
    """Refuse at once what no trial could run with."""
    refusals = []
    for candidate in [analysis.methods[method]] if method else analysis.methods:
        try:
            candidate.parse(params)
        except GaitError as error:
            refusals.append(error)
        else:
            return
    raise refusals[0]
