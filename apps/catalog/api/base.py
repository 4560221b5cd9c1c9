import django_filters
from django import forms
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.response import Response

from apps.accounts.requests import ApiRequest, ViewSet
from apps.catalog.services import bin as wastebin


class DatasetFilter(django_filters.CharFilter):
    """`?dataset=NAME`, or `?dataset=#ID`. Its `field_name` leads to the dataset."""

    def __init__(self, field_name: str = "dataset") -> None:
        super().__init__(field_name, label="The dataset's name, or its id after a #")

    def filter(self, qs: QuerySet, value: str) -> QuerySet:
        if not value:
            return qs
        named = qs.filter(**{f"{self.field_name}__name": value})
        if value.startswith("#") and value[1:].isdecimal():
            return named | qs.filter(**{f"{self.field_name}__id": int(value[1:])})
        return named


class IdFilter(django_filters.NumberFilter):
    field_class = forms.IntegerField

    def __init__(self, field_name: str | None = None) -> None:
        super().__init__(field_name, min_value=0, max_value=2**63 - 1)


class InDatasetFilters(django_filters.FilterSet):
    dataset = DatasetFilter()


class ReadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ViewSet):
    pass


class BinViewSet(ReadViewSet):
    """For the things that DELETE moves to the bin."""

    model: type[wastebin.Binnable]

    def destroy(self, request: ApiRequest, pk: int) -> Response:
        """Move it to the bin."""
        wastebin.delete(user=request.user, row=self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def restore(self, request: ApiRequest, pk: int) -> Response:
        """Bring it back from the bin."""
        wastebin.restore(user=request.user, model=self.model, pk=pk)
        return self.retrieve(request)
