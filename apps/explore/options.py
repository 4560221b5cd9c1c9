"""What the query string may say besides the trial filter. Pages and the API read it alike."""

from collections.abc import Mapping
from typing import Any

from rest_framework import serializers

from apps.common.errors import RefusedError
from apps.explore.figures.curves import SHANK
from apps.explore.figures.quantities import QUANTITIES, STRIDE_PARAMETERS
from apps.explore.figures.study import GROUPINGS


def _text(help_text: str) -> serializers.CharField:
    return serializers.CharField(default="", allow_blank=True, trim_whitespace=False, help_text=help_text)


class StrideOptions(serializers.Serializer):
    unsteady = serializers.BooleanField(default=False, help_text="Include strides next to a start, a stop or a turn.")


class StudyOptions(StrideOptions):
    group = serializers.ChoiceField(list(GROUPINGS), default="mode", help_text="What to group the strides by.")
    focus = _text("A subject's code. Each group that they are in is parted into them and the rest.")


class DistributionOptions(StudyOptions):
    parameter = serializers.ChoiceField(list(STRIDE_PARAMETERS), default="duration_s")


class ScatterOptions(StudyOptions):
    x = serializers.ChoiceField(list(QUANTITIES), default="duration_s")
    y = serializers.ChoiceField(list(STRIDE_PARAMETERS), default="stance_pct")


class CurveOptions(StudyOptions):
    channel = _text(f"A channel's name, or {SHANK} for the shank's velocity on whichever axis it was recorded.")


class ExplorerOptions(DistributionOptions, ScatterOptions, CurveOptions):
    pass


class AgreementOptions(StrideOptions):
    reference = _text("The `name` of one of the `sources`: imported, edited, approved, method, method:… or model:….")
    other = _text("The source to compare with it.")


def read(options: type[serializers.Serializer], query: Mapping[str, Any]) -> dict[str, Any]:
    given = options(data=query)
    if not given.is_valid():
        name, errors = next(iter(given.errors.items()))
        raise RefusedError(f"The address’s {name}: {errors[0]}")
    return dict(given.validated_data)
