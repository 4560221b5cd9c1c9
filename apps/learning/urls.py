from django.urls import path

from apps.common.api import make_router
from apps.learning.api import experiments, trained
from apps.learning.models import Comparison, Experiment
from apps.learning.views import reading, starting

urlpatterns = [
    path("datasets/<int:pk>/classifiers/", reading.experiments, name="experiments"),
    path("datasets/<int:pk>/classifiers/train/", starting.new_experiment, name="new-experiment"),
    path("datasets/<int:pk>/classifiers/compare/", starting.new_comparison, name="new-comparison"),
    path("experiments/<int:pk>/", reading.experiment, name="experiment"),
    path("experiments/<int:pk>/repeat/", starting.repeat, name="repeat-experiment"),
    path("experiments/<int:pk>/delete/", starting.delete, {"model": Experiment}, name="delete-experiment"),
    path("comparisons/<int:pk>/", reading.comparison, name="comparison"),
    path("comparisons/<int:pk>/delete/", starting.delete, {"model": Comparison}, name="delete-comparison"),
    path("models/<int:pk>/apply/", starting.apply_model, name="apply-model"),
]

router = make_router()
router.register("recipes", experiments.RecipeViewSet, "recipe")
router.register("experiments", experiments.ExperimentViewSet, "experiment")
router.register("comparisons", experiments.ComparisonViewSet, "comparison")
router.register("held-out", experiments.HeldOutViewSet, "held-out")
router.register("models", trained.TrainedModelViewSet, "model")
