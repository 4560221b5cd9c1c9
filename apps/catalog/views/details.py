"""Pages that create, correct, delete and restore."""

from collections.abc import Callable
from copy import copy

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.accounts.requests import PageRequest
from apps.catalog import access, forms
from apps.catalog.models import Dataset, Role, Subject, Trial
from apps.catalog.services import bin as wastebin
from apps.catalog.services import details
from apps.common.forms import ModelForm
from apps.common.views import done, form_page, paginate, posted


def new_dataset(request: PageRequest) -> HttpResponse:
    def create(form: forms.DatasetForm) -> HttpResponse:
        return redirect("upload", details.create_dataset(user=request.user, **form.cleaned_data).pk)

    intro = "A dataset is one study. Only the name is needed now; you add recordings next."
    form = forms.DatasetForm(posted(request))
    return form_page(request, form, create, title="New dataset", intro=intro, button="Create", cancel=reverse("home"))


def edit_dataset(request: PageRequest, pk: int) -> HttpResponse:
    dataset = access.get_dataset(request.user, pk, Role.OWNER)
    return _edit(request, dataset, forms.DatasetForm, details.update_dataset)


def edit_subject(request: PageRequest, pk: int) -> HttpResponse:
    subject = access.get_subject(request.user, pk, Role.EDITOR)
    return _edit(request, subject, forms.SubjectForm, details.update_subject)


def edit_trial(request: PageRequest, pk: int) -> HttpResponse:
    trial = access.get_trial(request.user, pk, Role.EDITOR)
    return _edit(request, trial, forms.TrialForm, details.update_trial)


def _edit(
    request: PageRequest, row: wastebin.Binnable, form_class: type[ModelForm], update: Callable[..., None]
) -> HttpResponse:
    noun = str(row._meta.model_name)
    form = form_class(posted(request), instance=copy(row))  # validating a form changes its instance
    for field in form.fields.values():
        field.show_hidden_initial = True  # so that only what this person changed is saved, not what they saw

    def save(form: ModelForm) -> HttpResponse:
        update(user=request.user, **{noun: row}, **{name: form.cleaned_data[name] for name in form.changed_data})
        return done(request, f"{row} is saved.", row)

    context = {"row": row, "noun": noun, "title": f"Edit {row}", "dataset": row.dataset}
    return form_page(request, form, save, "catalog/edit.html", **context)


def edit_channels(request: PageRequest, pk: int) -> HttpResponse:
    trial = access.get_trial(request.user, pk, Role.EDITOR)
    rows = [forms.SignalForm(posted(request), instance=signal) for signal in trial.signals.recorded()]
    if all(row.is_valid() for row in rows):
        details.update_signals(user=request.user, trial=trial, changes={r.instance.pk: r.cleaned_data for r in rows})
        return done(request, "The channels are saved. Run a method again to use the new details.", trial)
    return render(request, "catalog/channels.html", {"dataset": trial.dataset, "trial": trial, "rows": rows})


@require_POST
def delete(request: PageRequest, pk: int, get: Callable[..., wastebin.Binnable]) -> HttpResponse:
    row = get(request.user, pk)
    wastebin.delete(user=request.user, row=row)
    message = f"{row} is in the bin, from which it can be restored."
    return done(request, message, "home") if isinstance(row, Dataset) else done(request, message, "bin", row.dataset.pk)


@require_POST
def restore(request: PageRequest, pk: int, model: type[Dataset | Subject | Trial]) -> HttpResponse:
    row = wastebin.restore(user=request.user, model=model, pk=pk)
    return done(request, f"{row} is restored.", row)


def bin_page(request: PageRequest, pk: int) -> HttpResponse:
    dataset = access.get_dataset(request.user, pk, Role.EDITOR)
    rows = [(row, f"restore-{row._meta.model_name}") for row in wastebin.contents(dataset)]
    return render(request, "catalog/bin.html", {"dataset": dataset, "page": paginate(request, rows)})


def activity(request: PageRequest, pk: int) -> HttpResponse:
    dataset = access.get_dataset(request.user, pk)
    entries = dataset.activity.select_related("user", "subject", "trial__subject")
    return render(request, "catalog/activity.html", {"dataset": dataset, "page": paginate(request, entries)})
