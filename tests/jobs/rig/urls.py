from django.contrib.auth.decorators import login_not_required
from django.http import JsonResponse
from django.urls import path

from apps.accounts.models import User
from apps.accounts.services import create_token
from apps.catalog.models import Dataset
from apps.jobs import broker
from apps.jobs.services import start_job
from gaitsite.urls import handler400, handler404, handler500, urlpatterns  # noqa: F401


@login_not_required
def new_user(request):
    user = User.objects.create_user(**request.GET.dict())
    return JsonResponse({"token": create_token(user=user, name="rig")[1]})


@login_not_required
def start(request, dataset):
    return JsonResponse({"id": start_job(user=None, dataset=Dataset.objects.get(pk=dataset), **request.GET.dict()).pk})


@login_not_required
def deliver(request, job):
    broker.send([(job, "quick")])
    return JsonResponse({})


urlpatterns = [
    *urlpatterns,
    path("rig/user/", new_user),
    path("rig/start/<int:dataset>/", start),
    path("rig/deliver/<int:job>/", deliver),
]
