from django.db.models import Case, When
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from apps.accounts.requests import PageRequest
from apps.catalog import access
from apps.common.views import done, paginate
from apps.jobs import services
from apps.jobs.models import Job, State


def jobs(request: PageRequest, pk: int) -> HttpResponse:
    dataset = access.get_dataset(request.user, pk)
    page = paginate(request, dataset.jobs.top_level().with_tasks().select_related("created_by"), 30)
    return render(request, "jobs/list.html", {"dataset": dataset, "page": page, "busy": any(j.is_open for j in page)})


def job(request: PageRequest, pk: int) -> HttpResponse:
    job = _job(request, pk)
    failures_first = Case(When(state=State.FAILED, then=0), When(state=State.RUNNING, then=1), default=2)
    context = {
        "dataset": job.dataset,
        "job": job,
        "tally": job.tally(),
        "page": paginate(request, job.tasks.defer("params").order_by(failures_first, "id")),
    }
    return render(request, "jobs/detail.html", context)


@require_POST
def cancel(request: PageRequest, pk: int) -> HttpResponse:
    services.cancel(user=request.user, job=_job(request, pk))
    return done(request, "The job is cancelled. What it had finished is kept.", "job", pk)


@require_POST
def retry(request: PageRequest, pk: int) -> HttpResponse:
    services.retry(user=request.user, job=_job(request, pk))
    return done(request, "The unfinished parts are queued again.", "job", pk)


def _job(request: PageRequest, pk: int) -> Job:
    return access.fetch(request.user, Job.objects.top_level().with_tasks(), pk)
