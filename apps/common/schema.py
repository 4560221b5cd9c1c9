from typing import Any

from drf_spectacular.openapi import AutoSchema
from rest_framework import serializers


class ErrorSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="A stable word, such as `invalid`, `not_found` or `conflict`.")
    detail = serializers.CharField(help_text="What went wrong, for a person to read.")
    context = serializers.DictField(help_text="Whatever a program needs to act on it.")  # type: ignore[assignment]


class Schema(AutoSchema):
    """Documents the one error shape on every route."""

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            error = self.resolve_serializer(ErrorSerializer, "response")
            content = {"application/json": {"schema": error.ref}}
            operation["responses"]["4XX"] = {"description": "The request was refused.", "content": content}
        return operation
