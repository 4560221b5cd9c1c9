from django.db.models import Count, Q, QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.requests import PageRequest
from apps.catalog import access
from apps.catalog.models import Dataset, Trial
from apps.catalog.services.bin import deleted_datasets
from apps.common.views import paginate
from apps.labels.filters import DatasetTrialFilter
from apps.labels.models import ReviewState


def datasets(request: PageRequest) -> HttpResponse:
    counts = (
        Trial.objects.visible_to(request.user)
        .order_by()
        .values("subject__dataset")
        .annotate(
            trials=Count("pk"),
            subjects=Count("subject", distinct=True),
            approved=Count("pk", filter=Q(gait__state=ReviewState.APPROVED)),
        )
    )
    by_dataset = {row["subject__dataset"]: row for row in counts}
    rows = [(dataset, by_dataset.get(dataset.pk)) for dataset in Dataset.objects.visible_to(request.user)]
    return render(request, "explore/datasets.html", {"rows": rows, "deleted": deleted_datasets(request.user)})


def trials(request: PageRequest, pk: int) -> HttpResponse:
    dataset = access.get_dataset(request.user, pk)
    chosen = DatasetTrialFilter(dataset, request.GET)
    page = paginate(request, for_table(chosen.trials()))
    return render(request, "explore/trials.html", {"dataset": dataset, "filter": chosen, "page": page})


def subjects(request: PageRequest, pk: int) -> HttpResponse:
    dataset = access.get_dataset(request.user, pk)
    page = paginate(request, dataset.subjects.live())
    counts = (
        Trial.objects.live()
        .filter(subject__in=list(page))
        .order_by("mode")
        .values("subject", "mode")
        .annotate(
            trials=Count("pk"),
            approved=Count("pk", filter=Q(gait__state=ReviewState.APPROVED)),
            strides=Sum("gait__current__strides__count", default=0),
        )
    )
    modes: dict[int, list] = {subject.pk: [] for subject in page}
    for row in counts:
        modes[row["subject"]].append(row)
    rows = [
        {"subject": subject, "modes": modes[subject.pk]}
        | {key: sum(row[key] for row in modes[subject.pk]) for key in ("trials", "approved", "strides")}
        for subject in page
    ]
    return render(request, "explore/subjects.html", {"dataset": dataset, "page": page, "rows": rows})


def for_table(trials: QuerySet[Trial]) -> QuerySet[Trial]:
    """With what `trial_table.html` shows, and nothing large."""
    rows = trials.select_related("subject", "gait__current__author", "gait__current__strides")
    return rows.defer("extras", "gait__current__data", "gait__current__strides__columns")
