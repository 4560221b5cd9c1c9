"""Walks whose muscles are on at known shares of the cycle, and a way to analyse them."""

from dataclasses import replace

import numpy as np

from apps.analysis.kinds import ANALYSES
from apps.analysis.services import start_analysis
from apps.catalog.models import Trial
from gaitcore.gait.labels import Event, GaitLabels
from gaitcore.gait.schemes import STANCE_SWING
from gaitcore.recording import Recording
from gaitcore.signals import Channel, Kind
from tests import factories

ON = {"soleus": (0.2, 0.5), "tibialis": (0.65, 0.9)}  # of each one-second stride; the first begins at 1 s
BURST_UV = 100


def true_bursts(muscle, strides=4):
    return np.arange(1, strides + 1)[:, None] + np.array(ON[muscle])


def contacts(side="right", strides=4, shift_s=0.0):
    events = [Event("IC", 1.0 + shift_s + index, side) for index in range(strides + 1)]
    return (*events, *(Event("TO", 1.6 + shift_s + index, side) for index in range(strides)))


def emg_walk(strides=4, seed=0, rate_hz=1000, events=None):
    rng = np.random.default_rng(seed)
    times_s = np.arange((strides + 2) * rate_hz) / rate_hz
    channels = []
    for muscle in ON:
        active = np.searchsorted(true_bursts(muscle, strides).ravel(), times_s, "right") % 2
        samples = rng.normal(0, 5, len(times_s)) + active * rng.normal(0, BURST_UV, len(times_s))
        channels.append(Channel(muscle, samples, rate_hz, Kind.EMG, "µV", side="right"))
    events = contacts(strides=strides) if events is None else events
    return Recording(channels=tuple(channels), labels=GaitLabels(STANCE_SWING, events) if events else None)


def add_walk(dataset, number=1, mode="WAK", **options):
    return factories.add_recording(dataset, emg_walk(seed=number, **options), mode=mode, number=number)


def add_walk_without_emg(dataset, number=9):
    walk = factories.walk(duration_s=12.0)
    kept = tuple(channel for channel in walk.channels if channel.kind != Kind.EMG)
    return factories.add_recording(dataset, replace(walk, channels=kept, activations=None), number=number)


def analyse(trial, name, method="", **params):
    """Run an analysis on one trial, and return its task."""
    trials = Trial.objects.filter(pk=trial.pk)
    request = {"analysis": ANALYSES[name], "method": method, "params": params}
    job = start_analysis(user=None, dataset=trial.dataset, trials=trials, **request)
    factories.run_jobs()
    return job.tasks.get()


def newest_activations(trial):
    return trial.versions.filter(kind="emg").first()


def edges(bursts):
    return np.array([(burst["onset_s"], burst["offset_s"]) for burst in bursts])


def saved_edges(trial, muscle):
    return edges(burst for burst in newest_activations(trial).data["bursts"] if burst["channel"] == muscle)
