from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from apps.accounts.api import LinkSerializer
from apps.accounts.requests import ApiRequest, ViewSet
from apps.catalog.access import get_dataset
from apps.catalog.api.base import InDatasetFilters
from apps.catalog.models import Dataset, Invitation, Membership, Role
from apps.catalog.services import members
from apps.common.api import IdField, body


class RoleField(serializers.ChoiceField):
    def __init__(self) -> None:
        super().__init__([role.name.lower() for role in Role])

    def to_internal_value(self, data: Any) -> Any:
        return Role[super().to_internal_value(data).upper()]

    def to_representation(self, value: Any) -> str:
        return Role(value).name.lower()


class InvitationSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    dataset = IdField(source="dataset_id")
    role = RoleField()
    expires_at = serializers.DateTimeField(read_only=True)


class MemberSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    dataset = IdField(source="dataset_id")
    username = serializers.CharField(source="user")
    role = RoleField()


class AcceptSerializer(serializers.Serializer):
    secret = serializers.CharField(help_text="The last part of the invitation's link.")


class MemberViewSet(mixins.ListModelMixin, ViewSet):
    queryset = Membership.objects.none()
    serializer_class = MemberSerializer
    filterset_class = InDatasetFilters

    def get_queryset(self) -> QuerySet[Membership]:
        visible = Dataset.objects.visible_to(self.request.user)
        return Membership.objects.filter(dataset__in=visible).select_related("user")

    def create(self, request: ApiRequest) -> Response:
        """Add someone who has an account, or change their role."""
        given = body(request, MemberSerializer)
        dataset = get_dataset(request.user, given["dataset_id"])
        membership = members.set_role(user=request.user, dataset=dataset, username=given["user"], role=given["role"])
        return Response(MemberSerializer(membership).data, status.HTTP_201_CREATED)

    def destroy(self, request: ApiRequest, pk: int) -> Response:
        members.remove_member(user=request.user, membership=self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)


class InvitationViewSet(mixins.ListModelMixin, ViewSet):
    """The open invitations to the datasets that you own."""

    queryset = Invitation.objects.none()
    serializer_class = InvitationSerializer
    filterset_class = InDatasetFilters

    def get_queryset(self) -> QuerySet[Invitation]:
        role = Role.OWNER if self.action == "list" else Role.VIEWER
        return members.open_invitations().filter(dataset__in=Dataset.objects.open_to(self.request.user, role))

    @extend_schema(responses={201: LinkSerializer})
    def create(self, request: ApiRequest) -> Response:
        given = body(request, InvitationSerializer)
        dataset = get_dataset(request.user, given["dataset_id"])
        path = members.invite(user=request.user, dataset=dataset, role=given["role"])
        return Response({"link": request.build_absolute_uri(path)}, status.HTTP_201_CREATED)

    def destroy(self, request: ApiRequest, pk: int) -> Response:
        members.withdraw_invitation(user=request.user, invitation=self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=AcceptSerializer, responses=MemberSerializer)
    @action(detail=False, methods=["post"])
    def accept(self, request: ApiRequest) -> Response:
        invitation = members.find_invitation(**body(request, AcceptSerializer))
        return Response(MemberSerializer(members.accept_invitation(user=request.user, invitation=invitation)).data)
