"""The units of gyroscopes and accelerometers, as files spell them or as the samples betray them."""

import math
from collections.abc import Sequence

import numpy as np

from gaitcore.signals import Channel, Kind

GRAVITY_MS2 = 9.80665
DPS_PER_UNIT = {"°/s": 1.0, "rad/s": math.degrees(1)}
MS2_PER_UNIT = {"g": GRAVITY_MS2, "m/s²": 1.0, "mg": GRAVITY_MS2 / 1000}

_SPELLINGS = {
    "°/s": ("°/s", "º/s", "°/sec", "deg/s", "deg/sec", "degree/s", "degrees/s", "dps"),
    "rad/s": ("rad/s", "rad/sec", "radian/s", "radians/s"),
    "g": ("g",),
    "mg": ("mg",),
    "m/s²": ("m/s²", "m/s2", "m/s^2", "m/s/s", "m/sec2", "m/sec^2"),
}
_USUAL = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings}


def usual_spelling(unit: str) -> str:
    """A key of the tables above, or blank for any other unit."""
    return _USUAL.get(unit.lower().replace(" ", ""), "")


def sensor_axes(channel: Channel, channels: Sequence[Channel]) -> list[Channel]:
    """The channel, followed by the other axes of the sensor that it belongs to."""
    sensor = channel.kind, channel.side, channel.place, channel.unit
    others = [c for c in channels if c.name != channel.name and (c.kind, c.side, c.place, c.unit) == sensor]
    return [channel, *others] if len(others) <= 2 and channel.kind != Kind.OTHER else [channel]


def gravity_reading(axes: Sequence[Channel]) -> float:
    """What an accelerometer reads for 1 g: the length of its mean vector."""
    thinned = (axis.samples[:: len(axis) // 20_000 + 1] for axis in axes)
    finite = (samples[np.isfinite(samples)] for samples in thinned)
    return math.hypot(*(samples.mean() for samples in finite if len(samples)))


def acceleration_unit(channel: Channel, channels: Sequence[Channel]) -> str:
    """The stated unit; where none is stated, the one in which the sensor feels gravity; else blank."""
    if channel.unit:
        stated = usual_spelling(channel.unit)
        return stated if stated in MS2_PER_UNIT else ""
    reading = gravity_reading(sensor_axes(channel, channels))
    return next((unit for unit, ms2 in MS2_PER_UNIT.items() if 0.75 < reading * ms2 / GRAVITY_MS2 < 1.3), "")
