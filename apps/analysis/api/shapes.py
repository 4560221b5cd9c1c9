"""What the EMG routes answer with. These describe the schema; the answers are plain JSON already."""

from typing import Any

from rest_framework import serializers


def _numbers(*, gaps: bool = False, **options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(allow_null=gaps), **options)


def _texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


def _measure(about: str = "") -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=about)


class EmgSamplesSerializer(serializers.Serializer):
    start_s = serializers.FloatField()
    rate_hz = serializers.FloatField()
    values = _numbers(gaps=True)


class EmgResultSerializer(serializers.Serializer):
    title = serializers.CharField()
    saved = serializers.BooleanField(help_text="False if it was only tried.")
    notes = _texts()


class DenoisedSamplesSerializer(EmgResultSerializer, EmgSamplesSerializer):
    pass


class ScalogramSerializer(serializers.Serializer):
    times_s = _numbers()
    frequencies_hz = _numbers()
    energy_db = serializers.ListField(child=_numbers(gaps=True), help_text="A row per frequency; 0 is the strongest.")


class MeasuredBurstSerializer(serializers.Serializer):
    onset_s = serializers.FloatField()
    offset_s = serializers.FloatField()
    duration_s = serializers.FloatField()
    rms = _measure("Of the band-passed raw signal, in its unit.")
    peak = _measure()
    low_hz = _measure("From here to `high_hz` lies the middle 90 % of the scalogram's energy.")
    high_hz = _measure()
    peak_hz = _measure()


class MeasuredBurstsSerializer(EmgResultSerializer):
    bursts = MeasuredBurstSerializer(many=True)


class InspectionSerializer(serializers.Serializer):
    raw = EmgSamplesSerializer()
    denoised = DenoisedSamplesSerializer(allow_null=True)
    scalogram = ScalogramSerializer()
    detections = MeasuredBurstsSerializer(many=True)


class EmgSpreadSerializer(serializers.Serializer):
    mean = _measure()
    sd = _measure()


class EnvelopeSerializer(serializers.Serializer):
    mean = _numbers(allow_null=True)
    sd = _numbers(allow_null=True)


class RasterRowSerializer(serializers.Serializer):
    trial = serializers.IntegerField()
    signal = serializers.IntegerField()
    start_s = serializers.FloatField()
    end_s = serializers.FloatField()
    bursts_percent = serializers.ListField(child=_numbers(), help_text="Each burst's onset and offset.")


class MuscleActivitySerializer(serializers.Serializer):
    active_share = _numbers(help_text="The share of strides that are active, at each of `percent`.")
    raster = RasterRowSerializer(many=True)


class BurstDifferenceSerializer(serializers.Serializer):
    """B minus A, over the bursts that overlap."""

    pairs = serializers.IntegerField()
    only_a = serializers.IntegerField()
    only_b = serializers.IntegerField()
    onset_ms = EmgSpreadSerializer()
    offset_ms = EmgSpreadSerializer()
    absolute_onset_ms = EmgSpreadSerializer()
    absolute_offset_ms = EmgSpreadSerializer()


class MuscleSummarySerializer(serializers.Serializer):
    signal = serializers.IntegerField()
    title = serializers.CharField()
    side = serializers.CharField(allow_blank=True)
    unit = serializers.CharField(allow_blank=True)
    strides = serializers.IntegerField()
    skipped = serializers.IntegerField(help_text="Strides in which the signal has a gap or is flat.")
    percent = _numbers()
    envelope = EnvelopeSerializer()
    mean_hz = EmgSpreadSerializer()
    median_hz = EmgSpreadSerializer()
    toe_off_percent = _measure()
    a = MuscleActivitySerializer(allow_null=True)
    b = MuscleActivitySerializer(allow_null=True)
    difference = BurstDifferenceSerializer(allow_null=True)
    notes = _texts()


class MuscleSummariesSerializer(serializers.Serializer):
    mode = serializers.CharField(allow_blank=True)
    sources = _texts(help_text="What `a` and `b` can be, besides `current`.")
    muscles = MuscleSummarySerializer(many=True)
