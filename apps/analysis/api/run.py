from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from apps.accounts.requests import ApiRequest, ViewSet
from apps.analysis.kinds import ANALYSES
from apps.analysis.services import start_analysis
from apps.catalog.models import Role
from apps.common.api import MethodSerializer, ObjectField, body
from apps.jobs.api import JobSerializer, job_response
from apps.labels.api.selection import SelectionSerializer, selected


class AnalysisSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    default = serializers.CharField(help_text="Blank if each trial gets the method that suits it.")
    methods = MethodSerializer(many=True)


class StartAnalysisSerializer(SelectionSerializer):
    analysis = serializers.ChoiceField(list(ANALYSES))
    method = serializers.CharField(default="", allow_blank=True)
    params = ObjectField(default=dict)


class AnalysisViewSet(ViewSet):
    pagination_class = None

    @extend_schema(responses=AnalysisSerializer(many=True))
    def list(self, request: ApiRequest) -> Response:
        """The analyses, with their methods and each method's parameters."""
        return Response(AnalysisSerializer(ANALYSES.values(), many=True).data)

    @extend_schema(request=StartAnalysisSerializer, responses={202: JobSerializer})
    def create(self, request: ApiRequest) -> Response:
        given = body(request, StartAnalysisSerializer)
        selection = selected(request.user, given, Role.EDITOR)
        job = start_analysis(
            user=request.user,
            dataset=selection.dataset,
            trials=selection.trials(),
            analysis=ANALYSES[given["analysis"]],
            method=given["method"],
            params=given["params"],
        )
        return job_response(job)
