"""What all denoisers share: their result, and how they treat gaps and dead stretches."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from gaitcore.emg.conditioning import BandParams, condition, flat_runs
from gaitcore.signals import Channel

WAVELETS = ("db4", "db2", "db6", "db8", "sym4", "sym5", "sym8", "coif2", "coif4", "haar")

Params = TypeVar("Params", bound=BandParams)


@dataclass(frozen=True, eq=False)
class Denoised:
    channel: Channel
    notes: tuple[str, ...] = ()


def denoiser(shrink: Callable[[Channel, Params], Denoised]) -> Callable[[Channel, Params], Denoised]:
    """Make a denoiser of a function that cleans a band-passed channel. Gaps stay NaN; flat stretches become 0."""

    def run(channel: Channel, params: Params) -> Denoised:
        conditioned = condition(channel, params)
        result = shrink(conditioned.channel, params) if conditioned.usable else Denoised(conditioned.channel)
        for start, stop in flat_runs(channel.samples, channel.rate_hz):
            result.channel.samples[start:stop] = 0
        result.channel.samples[~np.isfinite(channel.samples)] = np.nan
        return Denoised(result.channel, (*conditioned.notes, *result.notes))

    return run
