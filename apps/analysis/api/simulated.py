"""The bench, and users' own networks."""

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from apps.accounts.requests import ApiRequest
from apps.analysis import bench, networks
from apps.analysis.detectors import DETECTORS
from apps.analysis.models import BenchResult, EmgNetwork
from apps.catalog.access import get_dataset
from apps.catalog.api.base import InDatasetFilters, ReadViewSet
from apps.catalog.models import Dataset
from apps.common.api import IdField, ObjectField, body
from apps.jobs.api import JobSerializer, job_response
from gaitcore.emg.bench import PUBLISHED
from gaitcore.emg.training import INPUTS

OUTCOME_FIELDS = ["id", "dataset", "seed", "scores", "software", "created_at"]


class BenchResultSerializer(serializers.ModelSerializer):
    class Meta:
        model = BenchResult
        fields = [*OUTCOME_FIELDS, "method", "params", "rate_hz"]


class DetectorChoiceSerializer(serializers.Serializer):
    method = serializers.ChoiceField([method.name for method in DETECTORS])
    params = ObjectField(default=dict)


class StartBenchSerializer(serializers.Serializer):
    dataset = IdField(help_text="The id of the dataset that keeps the results.")
    detectors = DetectorChoiceSerializer(many=True)
    rate_hz = serializers.ChoiceField(bench.RATES_HZ, default=bench.RATES_HZ[0])
    seed = serializers.IntegerField(default=0, min_value=0, max_value=networks.LARGEST_SEED)


class EmgNetworkSerializer(serializers.ModelSerializer):
    sha256 = serializers.CharField(source="file")

    class Meta:
        model = EmgNetwork
        fields = [*OUTCOME_FIELDS, "name", "inputs", "signals", "sha256"]


class TrainEmgNetworkSerializer(serializers.Serializer):
    dataset = IdField()
    name = serializers.CharField(help_text="Give it to `mlp` as the parameter `network`.")
    inputs = serializers.ListField(child=serializers.ChoiceField(INPUTS), default=list(INPUTS))
    params = ObjectField(default=dict, help_text="Any of `signals` (500), `folds` (10) and `seed` (0).")


class OutcomeViewSet(ReadViewSet):
    filterset_class = InDatasetFilters

    def get_queryset(self) -> QuerySet:
        return self.queryset.model.objects.filter(dataset__in=Dataset.objects.visible_to(self.request.user))


class BenchViewSet(OutcomeViewSet):
    """Detectors scored on simulated signals: `cleaned` with their clean-up, and `raw` without it."""

    queryset = BenchResult.objects.none()
    serializer_class = BenchResultSerializer

    @extend_schema(request=StartBenchSerializer, responses={202: JobSerializer})
    def create(self, request: ApiRequest) -> Response:
        """Run the study. The job's result lists the ids of the `results`."""
        given = body(request, StartBenchSerializer)
        dataset = get_dataset(request.user, given.pop("dataset"))
        return job_response(bench.start_bench(user=request.user, dataset=dataset, **given))

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=False, filterset_class=None)
    def published(self, request: ApiRequest) -> Response:
        """The published figures by method, each in the shape of a result's `cleaned`."""
        return Response(PUBLISHED)


class EmgNetworkViewSet(OutcomeViewSet):
    """Networks for the `mlp` detector, with their scores from cross-validation by signal."""

    queryset = EmgNetwork.objects.none()
    serializer_class = EmgNetworkSerializer

    @extend_schema(request=TrainEmgNetworkSerializer, responses={202: JobSerializer})
    def create(self, request: ApiRequest) -> Response:
        """Train one. The job's result has the id of the `network`."""
        given = body(request, TrainEmgNetworkSerializer)
        dataset = get_dataset(request.user, given.pop("dataset"))
        return job_response(networks.start_training(user=request.user, dataset=dataset, **given))
