from django.urls import path

from apps.common.api import make_router
from apps.jobs.views import jobs

urlpatterns = [path("datasets/<int:pk>/experiments/", jobs, name="experiments")]

router = make_router()
