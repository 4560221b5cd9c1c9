from django.urls import path

from apps.common.api import make_router
from apps.explore.views import lists, viewer

urlpatterns = [
    path("", lists.datasets, name="home"),
    path("datasets/<int:pk>/", lists.trials, name="dataset"),
    path("datasets/<int:pk>/trials/", lists.trials, name="trials"),
    path("datasets/<int:pk>/explore/", lists.trials, name="explorer"),
    path("subjects/<int:pk>/", lists.trials, name="subject"),
    path("trials/<int:pk>/", viewer.trial, name="trial"),
]

router = make_router()
