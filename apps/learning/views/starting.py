"""The pages that start, repeat and delete work."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from apps.accounts.requests import PageRequest
from apps.catalog import access
from apps.catalog.models import Dataset, Role
from apps.common.forms import Form
from apps.common.views import done, form_page, posted, whole_numbers
from apps.labels.filters import DatasetTrialFilter
from apps.learning import applying, services
from apps.learning.forms import ComparisonForm, ExperimentForm
from apps.learning.models import Comparison, Experiment, TrainedModel
from apps.learning.pinning import input_names


def new_experiment(request: PageRequest, pk: int) -> HttpResponse:
    return _set_up(request, pk, ExperimentForm, services.start_experiment, "Train a classifier")


def new_comparison(request: PageRequest, pk: int) -> HttpResponse:
    return _set_up(request, pk, ComparisonForm, services.start_comparison, "Compare set-ups")


def _set_up(
    request: PageRequest, pk: int, form_class: type[ExperimentForm], service: Callable[..., Any], title: str
) -> HttpResponse:
    """The query string is a trial filter."""
    dataset = access.get_dataset(request.user, pk, Role.EDITOR)
    selection = DatasetTrialFilter(dataset, request.GET)
    trials = selection.trials()
    inputs = input_names(trials)

    def start(form: ExperimentForm) -> HttpResponse:
        return redirect(service(user=request.user, dataset=dataset, trials=trials, **form.arguments()))

    counts = {"count": trials.count(), "subjects": trials.order_by().values("subject").distinct().count()}
    context = {"dataset": dataset, "title": title, "filter": selection, "inputs": inputs, **counts}
    return form_page(request, form_class(posted(request), inputs), start, "learning/set_up.html", **context)


def apply_model(request: PageRequest, pk: int) -> HttpResponse:
    """The query string is a trial filter, with the `dataset` to label."""
    model = access.fetch(request.user, TrainedModel.objects.all(), pk)
    editable = Dataset.objects.open_to(request.user, Role.EDITOR).filter(deleted_at=None)
    usual = editable.filter(pk=model.dataset.pk).first() or editable.first() or model.dataset
    target = access.get_dataset(
        request.user, [*whole_numbers(request.GET.getlist("dataset")), usual.pk][0], Role.EDITOR
    )
    selection = DatasetTrialFilter(target, request.GET)

    def start(form: Form) -> HttpResponse:
        return redirect(applying.apply_model(user=request.user, model=model, dataset=target, trials=selection.trials()))

    context = {"dataset": model.dataset, "model": model, "target": target, "editable": editable, "filter": selection}
    outlook = applying.outlook(model, selection.trials())
    return form_page(request, Form(posted(request)), start, "learning/apply.html", outlook=outlook, **context)


@require_POST
def repeat(request: PageRequest, pk: int) -> HttpResponse:
    return redirect(
        services.repeat(user=request.user, experiment=access.fetch(request.user, Experiment.objects.all(), pk))
    )


@require_POST
def delete(request: PageRequest, pk: int, model: type[Experiment | Comparison]) -> HttpResponse:
    row = access.fetch(request.user, model.objects.all(), pk)
    services.delete(user=request.user, row=row)
    return done(request, f"The {model._meta.verbose_name} is deleted.", "experiments", row.dataset_id)
