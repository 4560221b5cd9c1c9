from django.urls import path

from apps.analysis.api.run import AnalysisViewSet
from apps.analysis.views.run import run_analysis
from apps.common.api import make_router

urlpatterns = [
    path("datasets/<int:pk>/emg/", run_analysis, name="emg"),
    path("trials/<int:pk>/emg/", run_analysis, name="emg-trial"),
    path("trials/<int:pk>/emg/stride/", run_analysis, name="emg-stride"),
    path("subjects/<int:pk>/emg/", run_analysis, name="emg-subject"),
    path("datasets/<int:pk>/analyze/", run_analysis, name="analyze"),
    path("datasets/<int:pk>/analyze/<slug:name>/", run_analysis, name="analysis"),
]

router = make_router()
router.register("analyses", AnalysisViewSet, "analysis")
