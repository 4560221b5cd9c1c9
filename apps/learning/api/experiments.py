from dataclasses import fields
from typing import Any

import django_filters
from django.db.models import Prefetch, QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.response import Response

from apps.accounts.requests import ApiRequest, ViewSet
from apps.catalog.api.base import IdFilter, InDatasetFilters, ReadViewSet
from apps.catalog.downloads import FILE
from apps.catalog.models import Dataset, Role, Trial
from apps.common.api import MethodSerializer, body, query
from apps.labels.api.selection import selected
from apps.learning import services, tables
from apps.learning.api import serializers
from apps.learning.models import Comparison, Experiment, Pin
from gaitcore.learn.recipes import RECIPES
from gaitcore.learn.setup import Setup


def _request(request: ApiRequest, given: dict[str, Any]) -> dict[str, Any]:
    """The arguments that an experiment and a comparison share."""
    selection = selected(request.user, given, Role.EDITOR)
    setup = Setup.from_json({field.name: given[field.name] for field in fields(Setup)})
    trials = {"dataset": selection.dataset, "trials": selection.trials(), "labels": given["labels"]}
    return {"user": request.user, "setup": setup, **trials}


class RecipeViewSet(ViewSet):
    pagination_class = None

    @extend_schema(responses=MethodSerializer(many=True))
    def list(self, request: ApiRequest) -> Response:
        """The recipes, with their parameters."""
        return Response(MethodSerializer(RECIPES, many=True).data)


class ExperimentFilters(InDatasetFilters):
    comparison = IdFilter()


class ExperimentViewSet(ReadViewSet):
    """Cross-validated classifiers. `summary` is null until the experiment's job is done."""

    queryset = Experiment.objects.none()
    serializer_class = serializers.ExperimentSerializer
    filterset_class = ExperimentFilters

    def get_queryset(self) -> QuerySet[Experiment]:
        return Experiment.objects.visible_to(self.request.user).select_related("job", "model")

    @extend_schema(request=serializers.StartExperimentSerializer)
    def create(self, request: ApiRequest) -> Response:
        given = body(request, serializers.StartExperimentSerializer)
        return self._created(services.start_experiment(**_request(request, given)))

    def destroy(self, request: ApiRequest, pk: int) -> Response:
        """Delete it and its model, for good."""
        services.delete(user=request.user, row=self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=None, responses={201: serializers.ExperimentSerializer})
    @action(detail=True, methods=["post"])
    def repeat(self, request: ApiRequest, pk: int) -> Response:
        """Run it again as a new experiment, on the same label versions and with the same seed."""
        return self._created(services.repeat(user=request.user, experiment=self.get_object()))

    @extend_schema(parameters=[serializers.TableQuerySerializer], responses=FILE)
    @action(detail=True)
    def tables(self, request: ApiRequest, pk: int) -> FileResponse:
        """The tables `summary`, `subjects`, `folds`, `phases`, `confusion`, `errors` and `about`."""
        found = tables.of_experiment(self.get_object())
        return tables.download(found, f"experiment-{pk}", **query(request, serializers.TableQuerySerializer))

    def _created(self, experiment: Experiment) -> Response:
        return Response(self.get_serializer(experiment).data, status.HTTP_201_CREATED)


class ComparisonViewSet(ReadViewSet):
    """Grids of experiments, with significance tests between each pair."""

    queryset = Comparison.objects.none()
    filterset_class = InDatasetFilters

    def get_queryset(self) -> QuerySet[Comparison]:
        visible = Comparison.objects.filter(dataset__in=Dataset.objects.visible_to(self.request.user))
        ids = Experiment.objects.order_by("id").only("comparison")
        return visible.select_related("job").prefetch_related(Prefetch("experiments", ids))

    def get_serializer_class(self) -> type[serializers.ComparisonBriefSerializer]:
        return (
            serializers.ComparisonBriefSerializer if self.action == "list" else serializers.ComparisonDetailSerializer
        )

    @extend_schema(request=serializers.StartComparisonSerializer)
    def create(self, request: ApiRequest) -> Response:
        given = body(request, serializers.StartComparisonSerializer)
        grid = {name: given[name] for name in ("grid", "channel_sets")}
        comparison = services.start_comparison(**_request(request, given), **grid)
        return Response(self.get_serializer(self.get_queryset().get(pk=comparison.pk)).data, status.HTTP_201_CREATED)

    def destroy(self, request: ApiRequest, pk: int) -> Response:
        """Delete it with its experiments and their models, for good."""
        services.delete(user=request.user, row=self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(parameters=[serializers.TableQuerySerializer], responses=FILE)
    @action(detail=True)
    def tables(self, request: ApiRequest, pk: int) -> FileResponse:
        """The tables `summary`, `tests`, `subjects` and `about`."""
        found = tables.of_comparison(self.get_object())
        return tables.download(found, f"comparison-{pk}", **query(request, serializers.TableQuerySerializer))


class HeldOutFilters(django_filters.FilterSet):
    experiment = IdFilter()
    trial = IdFilter()


class HeldOutViewSet(ReadViewSet):
    """What an experiment predicted for each trial while that trial was left out. These are not label versions."""

    queryset = Pin.objects.none()
    serializer_class = serializers.HeldOutSerializer
    filterset_class = HeldOutFilters

    def get_queryset(self) -> QuerySet[Pin]:
        return Pin.objects.filter(trial__in=Trial.objects.visible_to(self.request.user)).filter(
            prediction__isnull=False
        )
