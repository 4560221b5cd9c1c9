import django_filters
from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.response import Response

from apps.accounts.requests import ApiRequest
from apps.catalog.api.base import DatasetFilter, ReadViewSet
from apps.catalog.downloads import FILE, download
from apps.catalog.models import Role
from apps.common.api import body
from apps.jobs.api import JobSerializer, job_response
from apps.labels.api.selection import SelectionSerializer, selected
from apps.learning.api.serializers import TrainedModelSerializer
from apps.learning.applying import apply_model
from apps.learning.models import TrainedModel


class TrainedModelFilters(django_filters.FilterSet):
    dataset = DatasetFilter("experiment__dataset")


class TrainedModelViewSet(ReadViewSet):
    """Each experiment's final model, trained on all of its trials."""

    queryset = TrainedModel.objects.none()
    serializer_class = TrainedModelSerializer
    filterset_class = TrainedModelFilters

    def get_queryset(self) -> QuerySet[TrainedModel]:
        return TrainedModel.objects.visible_to(self.request.user).select_related("experiment")

    @extend_schema(responses=FILE)
    @action(detail=True)
    def file(self, request: ApiRequest, pk: int) -> FileResponse:
        """For `gaitcore.learn.model.Model.load`."""
        return download(self.get_object().file, f"gaitsite-model-{pk}.npz")

    @extend_schema(request=SelectionSerializer, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def apply(self, request: ApiRequest, pk: int) -> Response:
        """Label trials of any dataset from their EMG. Warnings are in the `notes` of the job's tasks."""
        model = self.get_object()
        selection = selected(request.user, body(request, SelectionSerializer), Role.EDITOR)
        job = apply_model(user=request.user, model=model, dataset=selection.dataset, trials=selection.trials())
        return job_response(job)
