"""A close look at a few seconds of one muscle: saved results, and methods tried on the spot. Nothing is written."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from apps.analysis.detectors import Detector, setup_title, source_of
from apps.analysis.excerpts import Excerpt
from apps.analysis.muscles import NOT_DENOISED, current_gait, side_of, strides_of
from apps.catalog.models import Signal
from apps.common.errors import RefusedError
from apps.labels.models import LabelKind
from gaitcore.emg.activations import Burst
from gaitcore.emg.conditioning import condition
from gaitcore.emg.denoising import DENOISERS
from gaitcore.emg.scalogram import describe_bursts, scalogram
from gaitcore.gait.labels import GaitLabels
from gaitcore.signals import Channel, Floats

LONGEST_S = 10.0
FLOOR_DB = -40
_COLUMNS = 700
_WAVELET_REACH_S = 0.1


@dataclass(frozen=True, eq=False)
class Denoising:
    title: str
    channel: Channel
    notes: tuple[str, ...]


class Muscle:
    """A recorded EMG signal, with the strides of its leg."""

    def __init__(self, signal: Signal) -> None:
        self.signal, self.trial, self.channel = signal, signal.trial, signal.channel()
        self.side = side_of(signal, self.trial)
        gait = current_gait(self.trial)
        self.labels: GaitLabels | None = gait.gait() if gait else None
        self.strides = strides_of(self.side, self.labels)

    @cached_property
    def denoised(self) -> Signal | None:
        return self.trial.signals.filter(source=self.signal).newest_derived().get(self.signal.pk)


class Inspection:
    """Each method answers with JSON. Call `denoise` first, if what follows is to read its result."""

    def __init__(self, muscle: Muscle, start_s: float, end_s: float) -> None:
        raw = muscle.channel
        if not 0 < end_s - start_s <= LONGEST_S + 1e-6:
            raise RefusedError(f"The stretch must end after it starts, and last at most {LONGEST_S:g} s.")
        if not len(raw.between(start_s, end_s)):
            raise RefusedError(f"{raw.name} has no sample there. It runs from {raw.start_s:g} to {raw.end_s:g} s.")
        self.muscle, self.start_s, self.end_s = muscle, start_s, end_s
        self._excerpt = Excerpt(start_s, end_s)
        self._denoising: Denoising | None = None

    def raw(self) -> dict[str, Any]:
        return self._samples(self.muscle.channel)

    def denoise(self, method: str = "", params: Mapping[str, object] | None = None) -> dict[str, Any] | None:
        """Try a denoiser, or without one take the saved signal, if there is any."""
        raw = self.muscle.channel
        if method:
            parsed = DENOISERS[method].parse(params or {})
            result = DENOISERS[method].run(*self._excerpt.with_rest(raw, parsed))
            notes = (*result.notes, *self._excerpt.notes(raw))
            self._denoising = Denoising(setup_title(method, vars(parsed), DENOISERS), result.channel, notes)
        elif saved := self.muscle.denoised:
            title = setup_title(saved.method, saved.params, DENOISERS)
            self._denoising = Denoising(title, saved.channel(), tuple(saved.notes))
        else:
            return None
        shown = self._denoising
        return {"title": shown.title, "saved": not method, "notes": shown.notes, **self._samples(shown.channel)}

    def scalogram(self, of_denoised: bool = False) -> dict[str, Any]:
        """In decibels below the strongest energy in view."""
        channel = self._denoised() if of_denoised else condition(self._excerpt.of(self.muscle.channel)).channel
        found = scalogram(channel.between(self.start_s - _WAVELET_REACH_S, self.end_s + _WAVELET_REACH_S), _COLUMNS)
        shown = (self.start_s <= found.times_s) & (found.times_s <= self.end_s)
        energy = found.energy[:, shown]
        share = energy / (np.nan_to_num(energy).max(initial=0) or 1)
        decibels = 10 * np.log10(np.maximum(share, 10 ** (FLOOR_DB / 10)))
        return {
            "times_s": found.times_s[shown].tolist(),
            "frequencies_hz": found.frequencies_hz.tolist(),
            "energy_db": _listed(decibels.round(1)),
        }

    def saved_bursts(self, version_id: int) -> dict[str, Any]:
        version = self.muscle.trial.versions.filter(kind=LabelKind.EMG, pk=version_id).first()
        if version is None:
            raise RefusedError(f"This trial has no activations with the id {version_id}.")
        bursts = version.activations().of(self.muscle.signal.name)
        return {"title": f"{source_of(version)} ({version})", "saved": True, "notes": (), **self._described(bursts)}

    def tried_bursts(self, method: str, params: Mapping[str, object]) -> dict[str, Any]:
        detector = Detector.of(self.muscle.trial.dataset, method, params)
        read = self._denoised() if detector.reads_denoised else self.muscle.channel
        part, parsed = self._excerpt.with_rest(read, detector.params)
        strides = [each for each in self.muscle.strides if part.start_s < each.end_s and each.start_s < part.end_s]
        found = Detector(detector.method, parsed, detector.trained).detect(part, strides)
        notes = (*found.notes, *self._excerpt.notes(self.muscle.channel))
        return {"title": detector.title, "saved": False, "notes": notes, **self._described(list(found.bursts))}

    def _denoised(self) -> Channel:
        if self._denoising is None:
            raise RefusedError(NOT_DENOISED)
        return self._denoising.channel

    def _samples(self, channel: Channel) -> dict[str, Any]:
        shown = channel.between(self.start_s, self.end_s)
        return {"start_s": shown.start_s, "rate_hz": shown.rate_hz, "values": _listed(shown.samples)}

    def _described(self, bursts: list[Burst]) -> dict[str, Any]:
        """Whatever a detector read, its bursts are measured on the raw signal, so that two can be compared."""
        shown = [burst for burst in bursts if burst.offset_s > self.start_s and burst.onset_s < self.end_s]
        return {"bursts": describe_bursts(self._excerpt.of(self.muscle.channel), shown)}


def _listed(values: Floats) -> list[Any]:
    """JSON has no NaN."""
    listed = values.astype(object)
    listed[~np.isfinite(values)] = None
    return listed.tolist()
