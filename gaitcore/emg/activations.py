"""Muscle activations: when each EMG channel is on."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, Self

from gaitcore.errors import GaitError


@dataclass(frozen=True, slots=True, order=True)
class Burst:
    channel: str
    onset_s: float
    offset_s: float


@dataclass(frozen=True)
class Activations:
    """Bursts, kept sorted by channel and time. Those of one channel never overlap."""

    bursts: tuple[Burst, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "bursts", tuple(sorted(self.bursts)))
        for burst in self.bursts:
            if not -math.inf < burst.onset_s < burst.offset_s < math.inf:
                raise GaitError(f"The burst of {burst.channel} at {burst.onset_s:.3f} s must end after it starts.")
        for first, second in pairwise(self.bursts):
            if first.channel == second.channel and second.onset_s < first.offset_s:
                raise GaitError(
                    f"Two bursts of {first.channel} overlap at {second.onset_s:.3f} s. Shorten or delete one."
                )

    def of(self, channel: str) -> list[Burst]:
        return [burst for burst in self.bursts if burst.channel == channel]

    def to_json(self) -> dict[str, Any]:
        return {"bursts": [asdict(burst) for burst in self.bursts]}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(tuple(Burst(**burst) for burst in data["bursts"]))
