"""The one filter over trials. The list, the explorer, downloads and the API all take the same query string."""

from collections.abc import Mapping
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet

from apps.catalog.api.base import DatasetFilter
from apps.catalog.models import Dataset, Trial
from apps.common.errors import RefusedError
from apps.common.forms import Form
from apps.common.views import whole_numbers
from apps.labels.models import Origin, ReviewState
from gaitcore.quality import FLAG_TITLES


class AnyOfField(forms.MultipleChoiceField):
    """Choices only suggest: a value that no trial has matches none."""

    def valid_value(self, value: str) -> bool:
        return "\0" not in value

    def to_python(self, value: Any) -> list[str]:
        return [item for item in super().to_python([value] if isinstance(value, str) else value) or () if item]


class AnyOf(django_filters.MultipleChoiceFilter):
    field_class = AnyOfField

    def __init__(self, field_name: str, label: str, **options: Any) -> None:
        super().__init__(field_name, label=label, distinct=False, **options)


class IdsField(AnyOfField):
    widget = forms.MultipleHiddenInput

    def valid_value(self, value: str) -> bool:
        return bool(whole_numbers([value]))


class AnyId(AnyOf):
    field_class = IdsField

    def filter(self, qs: QuerySet[Trial], value: list[str]) -> QuerySet[Trial]:
        return qs.filter(pk__in=value) if value else qs


class TrialFilter(django_filters.FilterSet):
    trial = AnyId("id", "Trial id")
    subject = AnyOf("subject__code", "Subject")
    mode = AnyOf("mode", "Mode")
    sex = AnyOf("subject__sex", "Sex")
    age_min = django_filters.NumberFilter("subject__age", "gte", label="Age from")
    age_max = django_filters.NumberFilter("subject__age", "lte", label="Age to")
    side = django_filters.ChoiceFilter(
        "gait__sides", "contains", label="Side", choices=[("left", "Left"), ("right", "Right")], empty_label="Any"
    )
    state = AnyOf("gait__state", "Review", choices=ReviewState.choices)
    origin = AnyOf("gait__current__origin", "Label origin", choices=Origin.choices)
    quality = django_filters.ChoiceFilter(
        label="Quality",
        method="by_quality",
        choices=[("clean", "No warnings"), ("flagged", "Any warning"), *FLAG_TITLES.items()],
        empty_label="Any",
    )

    class Meta:
        form = Form

    def by_quality(self, trials: QuerySet[Trial], name: str, value: str) -> QuerySet[Trial]:
        if value in FLAG_TITLES:
            return trials.filter(quality__icontains=f'"code": "{value}"')
        return trials.filter(Q(quality=[]) if value == "clean" else ~Q(quality=[]))


class ApiTrialFilter(TrialFilter):
    dataset = DatasetFilter("subject__dataset")


class DatasetTrialFilter(TrialFilter):
    """Over one dataset. Render it with `{% include "labels/filter.html" %}`."""

    def __init__(self, dataset: Dataset, query: Mapping[str, Any]) -> None:
        super().__init__(query, Trial.objects.of(dataset))
        self.dataset = dataset

    def trials(self) -> QuerySet[Trial]:
        """A filter that cannot be read is refused, never ignored."""
        if not self.is_valid():
            name, errors = next(iter(self.errors.items()))
            raise RefusedError(f"The filter's {name}: {errors[0]}")
        return self.qs

    def chosen(self) -> dict[str, Any]:
        """The conditions that are set, as JSON that this class takes again."""
        self.trials()
        given = {name: value for name, value in self.form.cleaned_data.items() if value not in (None, "", [])}
        return {name: value if isinstance(value, list) else str(value) for name, value in given.items()}

    def form_with_choices(self) -> forms.Form:
        for name in ("subject", "mode", "sex"):
            path = self.filters[name].field_name
            values = self.queryset.order_by(path).values_list(path, flat=True).distinct()
            self.form.fields[name].choices = [(value, value) for value in values if value]
        return self.form
