from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from apps.accounts.requests import ApiRequest
from apps.catalog.api.base import InDatasetFilters, ReadViewSet
from apps.jobs import services
from apps.jobs.models import Job


class JobSerializer(serializers.ModelSerializer):
    progress = serializers.FloatField(source="share_done", help_text="From 0 to 1.")
    ended = serializers.SerializerMethodField()

    class Meta:
        model = Job
        fields = ["id", "dataset", "trial", "title", "state", "ended", "progress", "result", "error", "created_at"]

    def get_ended(self, job: Job) -> bool:
        return not job.is_open


def job_response(job: Job, code: int = status.HTTP_202_ACCEPTED) -> Response:
    """The answer of a route that starts a job."""
    return Response(JobSerializer(Job.objects.with_tasks().get(pk=job.pk)).data, code)


class JobViewSet(ReadViewSet):
    """Background work. Ask again until `ended` is true; `state` is then `done`, `failed` or `cancelled`."""

    queryset = Job.objects.none()
    serializer_class = JobSerializer
    filterset_class = InDatasetFilters

    def get_queryset(self) -> QuerySet[Job]:
        return Job.objects.visible_to(self.request.user).top_level().with_tasks()

    @extend_schema(responses=JobSerializer(many=True))
    @action(detail=True, filterset_class=None)
    def tasks(self, request: ApiRequest, pk: int) -> Response:
        """The job's parts, such as each file of an import, with their own results and errors."""
        return self.page_of(self.get_object().tasks.with_tasks().order_by("id"), JobSerializer)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: ApiRequest, pk: int) -> Response:
        services.cancel(user=request.user, job=self.get_object())
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def retry(self, request: ApiRequest, pk: int) -> Response:
        services.retry(user=request.user, job=self.get_object())
        return self.retrieve(request)
