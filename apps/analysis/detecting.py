"""Detecting a trial's muscle activations into a label version."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from apps.accounts.models import Actor
from apps.analysis.detectors import Detector
from apps.analysis.muscles import Progress, current_gait, merge_notes, reporting, side_of, strides_of
from apps.catalog.models import Signal, Trial
from apps.labels.models import Origin
from apps.labels.services import Draft, draft
from gaitcore.emg.activations import Activations


def signals_to_read(trial: Trial, muscles: Sequence[Signal], detector: Detector) -> list[Signal] | None:
    """None if the detector is to read denoised signals, and a muscle has none."""
    if not detector.reads_denoised:
        return list(muscles)
    denoised = trial.signals.newest_derived()
    return [denoised[muscle.pk] for muscle in muscles] if all(m.pk in denoised for m in muscles) else None


def detect(trial: Trial, signals: Sequence[Signal], detector: Detector, author: Actor, progress: Progress) -> Draft:
    """One channel is mapped at a time, so memory does not grow with their number."""
    gait = current_gait(trial)
    labels = gait.gait() if gait else None
    found = {
        signal.name: detector.detect(signal.channel(), strides_of(side_of(signal, trial), labels))
        for signal in reporting(signals, progress)
    }
    notes = merge_notes({name: detection.notes for name, detection in found.items()})
    details: dict[str, Any] = {
        "notes": [*notes, *filter(None, [detector.method.caveat])],
        "read": {signal.name: signal.pk for signal in signals},
        "gait_version": gait.pk if gait else None,
    }
    if trained := detector.trained:
        details["network"] = {"id": trained.pk, "name": trained.name, "inputs": trained.inputs, "sha256": trained.file}
    activations = Activations(tuple(burst for detection in found.values() for burst in detection.bursts))
    provenance = {"method": detector.method.name, "params": asdict(detector.params), "details": details}
    return draft(activations, (), Origin.METHOD, author=author, **provenance)
