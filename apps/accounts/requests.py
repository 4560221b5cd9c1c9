"""Requests that have passed sign-in, as the type checker should see them."""

from typing import Any

from django.http import HttpRequest
from django_htmx.middleware import HtmxDetails
from rest_framework import request, viewsets
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from apps.accounts.models import User


class PageRequest(HttpRequest):
    user: User
    htmx: HtmxDetails


class ApiRequest(request.Request):
    user: User


class ViewSet(viewsets.GenericViewSet):
    """The base of the API's routes. `get_queryset` limits them to what the user may see."""

    request: ApiRequest
    lookup_value_converter = "int"
    queryset: Any = User.objects.none()  # tells the schema that ids are integers

    def page_of(self, rows: Any, serializer: type[BaseSerializer]) -> Response:
        return self.get_paginated_response(serializer(self.paginate_queryset(rows), many=True).data)
