from typing import Any

from django.utils import timezone
from drf_spectacular.authentication import TokenScheme
from rest_framework import authentication, exceptions

from apps.accounts.models import Token, User, digest


class TokenAuthentication(authentication.TokenAuthentication):
    """`Authorization: Token …`, checked against the stored hashes."""

    def authenticate_credentials(self, key: str) -> tuple[User, Any]:
        token = Token.objects.select_related("user").filter(digest=digest(key), user__is_active=True).first()
        if token is None:
            raise exceptions.AuthenticationFailed("This token is unknown or has been revoked.")
        if token.last_used_on != (today := timezone.localdate()):
            Token.objects.filter(pk=token.pk).update(last_used_on=today)
        return token.user, token


class HashedTokenScheme(TokenScheme):
    target_class = "apps.accounts.authentication.TokenAuthentication"
    priority = 1
