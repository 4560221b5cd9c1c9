from django.urls import path

from apps.common.api import make_router
from apps.labels import views
from apps.labels.api import trials, versions

urlpatterns = [
    path("datasets/<int:pk>/review/", views.queue, name="review"),
    path("datasets/<int:pk>/review/approve/", views.approve_selected, name="approve-selected"),
    path("labels/<int:pk>/review/", views.review, name="review-version"),
    path("labels/<int:pk>/restore/", views.restore, name="restore-version"),
]

router = make_router()
router.register("trials", trials.TrialViewSet, "trial")
router.register("labels", versions.VersionViewSet, "version")
router.register("datasets", trials.QueueViewSet, "queue")
