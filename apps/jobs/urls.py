from django.urls import path

from apps.common.api import make_router
from apps.jobs import api, views

urlpatterns = [
    path("datasets/<int:pk>/jobs/", views.jobs, name="jobs"),
    path("jobs/<int:pk>/", views.job, name="job"),
    path("jobs/<int:pk>/cancel/", views.cancel, name="cancel-job"),
    path("jobs/<int:pk>/retry/", views.retry, name="retry-job"),
]

router = make_router()
router.register("jobs", api.JobViewSet, "job")
