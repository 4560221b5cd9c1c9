"""The part of a channel that a method is tried on."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gaitcore.signals import Channel

WHOLE_S = 65.0  # up to this, a try reads what the job will read, and so gives the same result
AROUND_S = 20.0


@dataclass(frozen=True)
class Excerpt:
    """A stretch to look at, and enough around it to measure the noise, however long the recording is."""

    start_s: float
    end_s: float

    def of(self, channel: Channel) -> Channel:
        if channel.duration_s <= WHOLE_S:
            return channel
        return channel.between(self.start_s - AROUND_S, self.end_s + AROUND_S)

    def with_rest(self, channel: Channel, params: Any) -> tuple[Channel, Any]:
        """A rest interval that lies elsewhere is joined on in front, and the parameters then point at it there."""
        part = self.of(channel)
        start_s, end_s = getattr(params, "rest_start_s", None), getattr(params, "rest_end_s", None)
        if start_s is None or end_s is None or part is channel or part.start_s <= start_s < end_s <= part.end_s:
            return part, params
        start_s = max(start_s, channel.start_s)
        rest = channel.between(start_s, min(end_s, start_s + AROUND_S))
        if not len(rest):
            return part, params
        first_s = part.start_s - rest.duration_s
        joined = replace(part, samples=np.concatenate([rest.samples, part.samples]), start_s=first_s)
        return joined, replace(params, rest_start_s=first_s, rest_end_s=part.start_s)

    def notes(self, channel: Channel) -> tuple[str, ...]:
        if self.of(channel) is channel:
            return ()
        return (f"Tried on this stretch and {AROUND_S:g} s each side. A job reads it all, and can differ slightly.",)
