"""The muscles of a trial or a subject over the gait cycle."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.http import urlencode

from apps.accounts.requests import PageRequest
from apps.analysis.muscles import muscle_title
from apps.analysis.summaries import CURRENT, Summaries, emg_modes
from apps.catalog import access
from apps.catalog.models import Trial
from apps.common.views import whole_numbers


def trial_summary(request: PageRequest, pk: int) -> HttpResponse:
    trial = access.get_trial(request.user, pk)
    return _summary(request, Trial.objects.filter(pk=pk), {"trial": pk}, dataset=trial.dataset, trial=trial)


def subject_summary(request: PageRequest, pk: int) -> HttpResponse:
    subject = access.get_subject(request.user, pk)
    modes = emg_modes(subject)
    mode = request.GET.get("mode") or next(iter(modes), "")
    trials = subject.trials.live().filter(mode=mode if mode in modes else "").select_related("subject")
    scope = {"subject": subject.code, "mode": mode}
    return _summary(request, trials, scope, dataset=subject.dataset, subject=subject, modes=modes, mode=mode)


def _summary(request: PageRequest, trials: QuerySet[Trial], scope: dict[str, Any], **context: Any) -> HttpResponse:
    """Each muscle is fetched on its own, with `signal`, so that a long recording holds up no more than one card."""
    query = request.GET
    summaries = Summaries(trials, query.get("a") or CURRENT, steady_only=query.get("strides") != "all")
    if query.get("b") != "none":
        summaries.b = query.get("b") or summaries.second_opinion()
    if asked := whole_numbers(query.getlist("signal")):
        muscle = summaries.describe(asked[0])
        first = summaries.muscles[muscle["signal"]][0]
        return render(request, "analysis/muscle.html", {"muscle": muscle, "first": first})
    muscles = {pk: muscle_title(signals[0]) for pk, signals in summaries.muscles.items()}
    offered = sorted({*summaries.sources, summaries.a, summaries.b} - {CURRENT, ""})
    context |= {"summaries": summaries, "muscles": muscles, "offered": offered, "trials": trials}
    context["scope"] = urlencode(scope)
    return render(request, "analysis/summary.html", context)
