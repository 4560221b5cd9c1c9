"""A toy walker whose muscles switch on at known points of a known gait cycle."""

import numpy as np

from gaitcore.gait.labels import Event, GaitLabels
from gaitcore.gait.schemes import LEVEL
from gaitcore.recording import Recording
from gaitcore.signals import Channel, Kind

BURSTS = {"soleus": (0.2, 0.58), "tibialis anterior": (0.62, 1.0), "vastus lateralis": (0.0, 0.33)}
EVENT_SHARES = dict(zip(LEVEL.events, (0, 0.35, 0.6, 0.73, 0.88), strict=True))
QUICK = {"most_examples": 1500}


def walk(subject="A", seed=0, seconds=8.0, rate_hz=500.0, side="right", standing_s=0.0):
    """Walking for `seconds`, and then standing."""
    rng = np.random.default_rng(seed)
    contacts_s = np.cumsum(rng.uniform(1.0, 1.2, int(seconds) + 4)) - 2.5
    times_s = np.arange(round((seconds + standing_s) * rate_hz)) / rate_hz
    cycle = np.interp(times_s, contacts_s, np.arange(len(contacts_s))) % 1
    channels = []
    for muscle, (on, off) in BURSTS.items():
        level = rng.uniform(50, 60) * (0.08 + ((on <= cycle) & (cycle < off) & (times_s < seconds)))
        samples = level * rng.normal(size=len(times_s))
        samples.flags.writeable = False
        channels.append(Channel(f"sEMG: {side} {muscle}", samples, rate_hz, Kind.EMG, side=side, place=muscle))
    events = [
        Event(name, float(start_s + share * stride_s), side)
        for start_s, stride_s in zip(contacts_s, np.diff(contacts_s), strict=False)
        for name, share in EVENT_SHARES.items()
    ]
    labels = GaitLabels(LEVEL, tuple(event for event in events if 0 < event.time_s < seconds))
    return Recording(tuple(channels), subject, labels=labels)


def study(subjects="ABC", trials=2, **options):
    return {
        f"{subject}{number}": walk(subject, 10 * ord(subject) + number, **options)
        for subject in subjects
        for number in range(1, trials + 1)
    }


def times_of(labels, event, start_s=0.5, end_s=7.5):
    return [each.time_s for each in labels.events if each.event == event and start_s < each.time_s < end_s]
