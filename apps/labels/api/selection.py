"""How a request's body names some trials of a dataset."""

from typing import Any

from rest_framework import serializers

from apps.accounts.models import User
from apps.catalog.access import get_dataset
from apps.catalog.models import Role
from apps.common.api import IdField, ObjectField
from apps.common.errors import RefusedError
from apps.labels.filters import DatasetTrialFilter


class SelectionSerializer(serializers.Serializer):
    dataset = IdField(help_text="The dataset's id.")
    filter = ObjectField(default=dict, help_text='The conditions that /trials/ takes, such as {"mode": ["WAK"]}.')


def selected(user: User, given: dict[str, Any], role: Role = Role.VIEWER) -> DatasetTrialFilter:
    dataset = get_dataset(user, given["dataset"], role)
    known = DatasetTrialFilter.base_filters
    if unknown := sorted(given["filter"].keys() - known.keys()):
        raise RefusedError(f"The filter has no condition {unknown[0]!r}. Choose from: {', '.join(known)}.")
    return DatasetTrialFilter(dataset, given["filter"])
