from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from apps.accounts import services
from apps.accounts.forms import password_form
from apps.accounts.models import Token, User
from apps.accounts.requests import ApiRequest, ViewSet
from apps.common.api import body


class TokenSerializer(serializers.ModelSerializer):
    class Meta:
        model = Token
        fields = ["id", "name", "created_at", "last_used_on"]


class NewTokenSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    token = serializers.CharField(help_text="Shown only now.")


class UserSerializer(serializers.ModelSerializer):
    class Meta:
        model = User
        fields = ["id", "username", "is_active", "is_superuser"]
        read_only_fields = ["username"]


class PasswordSerializer(serializers.Serializer):
    old_password = serializers.CharField(default="", trim_whitespace=False)
    new_password = serializers.CharField(trim_whitespace=False)


class LinkSerializer(serializers.Serializer):
    link = serializers.CharField(help_text="Shown only now. It works once.")


class TokenViewSet(mixins.ListModelMixin, ViewSet):
    """Your API tokens."""

    queryset = Token.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[Token]:
        return self.request.user.tokens.all()

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: ApiRequest) -> Response:
        token, secret = services.create_token(user=request.user, **body(request, TokenSerializer))
        return Response({"id": token.pk, "token": secret}, status.HTTP_201_CREATED)

    def destroy(self, request: ApiRequest, pk: int) -> Response:
        services.revoke_token(user=request.user, token_id=pk)
        return Response(status=status.HTTP_204_NO_CONTENT)


class UserViewSet(mixins.ListModelMixin, ViewSet):
    """Accounts. Only administrators see other people's."""

    queryset = User.objects.none()
    serializer_class = UserSerializer

    def get_queryset(self) -> QuerySet[User]:
        services.require_administrator(self.request.user)
        return User.objects.all()

    def partial_update(self, request: ApiRequest, pk: int) -> Response:
        person = self.get_object()
        services.update_user(user=request.user, person=person, **body(request, UserSerializer, partial=True))
        return Response(UserSerializer(person).data)

    @extend_schema(request=None, responses=LinkSerializer)
    @action(detail=True, methods=["post"], url_path="reset-password")
    def reset_password(self, request: ApiRequest, pk: int) -> Response:
        path = services.reset_password(user=request.user, person=self.get_object())
        return Response({"link": request.build_absolute_uri(path)})

    @action(detail=False)
    def me(self, request: ApiRequest) -> Response:
        return Response(UserSerializer(request.user).data)

    @extend_schema(request=PasswordSerializer, responses={204: None})
    @action(detail=False, methods=["post"], url_path="me/password")
    def password(self, request: ApiRequest) -> Response:
        given = body(request, PasswordSerializer)
        new = given["new_password"]
        form = password_form(request.user, {**given, "new_password1": new, "new_password2": new})
        if not form.is_valid():
            raise serializers.ValidationError([str(message) for errors in form.errors.values() for message in errors])
        form.save()
        return Response(status=status.HTTP_204_NO_CONTENT)
