from django.db.models import Count, Q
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
    rows = chosen.trials().select_related("subject", "gait__current__author", "gait__current__strides")
    page = paginate(request, rows.defer("extras", "gait__current__data", "gait__current__strides__columns"))
    return render(request, "explore/trials.html", {"dataset": dataset, "filter": chosen, "page": page})
