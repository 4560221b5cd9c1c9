"""When the muscles of the leg work during a stride."""

from collections.abc import Sequence

import numpy as np

from gaitcore.signals import Floats
from gaitcore.simulate.walking.plan import Step, cycle_at, effort_at
from gaitcore.simulate.walking.walker import Walker

# Bursts as (middle on the cycle, SD, height), after the textbook patterns of level walking.
BURSTS = {
    "tibialis anterior": ((0.02, 0.05, 1.0), (0.72, 0.07, 0.55), (0.92, 0.05, 0.45)),
    "peroneus longus": ((0.15, 0.06, 0.3), (0.42, 0.08, 0.8)),
    "gastrocnemius lateralis": ((0.39, 0.07, 1.0),),
    "gastrocnemius medialis": ((0.25, 0.07, 0.4), (0.39, 0.06, 1.1)),
    "soleus": ((0.2, 0.08, 0.35), (0.44, 0.06, 0.9)),
    "rectus femoris": ((0.05, 0.06, 0.5), (0.6, 0.04, 0.35)),
    "hamstrings": ((0.93, 0.05, 0.8), (0.06, 0.05, 0.45)),
    "vastus lateralis": ((0.06, 0.06, 0.9), (0.95, 0.035, 0.35)),
}
_POINTS = 400


def activity(walker: Walker, muscle: str, steps: Sequence[Step], times_s: Floats, rng: np.random.Generator) -> Floats:
    """A muscle's envelope, from 0 at rest to about 1. No two strides are quite alike."""
    grid = np.arange(_POINTS) / _POINTS
    lead = walker.emg_lead + rng.normal(0, 0.005)
    pattern = sum(h * np.exp(-0.5 * (((grid + lead - mid + 0.5) % 1 - 0.5) / sd) ** 2) for mid, sd, h in BURSTS[muscle])
    cycle = cycle_at(steps, times_s)
    wander = np.interp(2 * cycle, np.arange(2 * len(steps) + 1), rng.lognormal(0, 0.18, 2 * len(steps) + 1))
    return np.take(pattern, (cycle * _POINTS).astype(int), mode="wrap") * wander * effort_at(steps, times_s)
