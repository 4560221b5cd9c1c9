from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from apps.accounts.requests import ApiRequest, ViewSet
from apps.catalog import access
from apps.catalog.models import Role, Subject
from apps.common.api import body
from apps.upkeep.erasure.services import erase_subject


class EraseSerializer(serializers.Serializer):
    confirmation = serializers.CharField(help_text="The subject's ID, such as Sub01.")


class ErasedSerializer(serializers.Serializer):
    trials = serializers.IntegerField()
    releases = serializers.IntegerField(help_text="Those that held the subject, and now say that someone withdrew.")
    experiments = serializers.IntegerField(help_text="Deleted with their models, because they learned from them.")
    shared_files = serializers.IntegerField(help_text="Kept, because another subject or dataset has the same file.")


class ErasureViewSet(ViewSet):
    @extend_schema(request=EraseSerializer, responses=ErasedSerializer)
    @action(detail=True, methods=["post"])
    def erase(self, request: ApiRequest, pk: int) -> Response:
        """Erase a subject for good, from releases and stored files too. 409 while the dataset has an open job."""
        subject = access.fetch(request.user, Subject.objects.all(), pk, Role.OWNER)
        erased = erase_subject(user=request.user, subject=subject, **body(request, EraseSerializer))
        return Response(ErasedSerializer(erased).data)
