"""Turning recordings into trials: the slow part first, outside any transaction, and then the rows."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from django.db import transaction

from apps.catalog import hooks, store
from apps.catalog.models import Signal, SourceFile, Subject, Trial
from apps.catalog.services.details import validate
from gaitcore.overview import block_extremes
from gaitcore.quality import check_quality
from gaitcore.recording import Recording
from gaitcore.signals import Channel


@dataclass(frozen=True)
class StoredRecording:
    """A recording whose files are in the store, and whose rows are not saved yet."""

    trial: Trial
    signals: list[Signal]
    sources: list[SourceFile]


def fingerprint(channels: Sequence[Channel]) -> str:
    """Equal for the same samples under the same names on the same clocks, whatever the file or its order of columns."""
    digests = []
    for channel in channels:
        name = "".join(channel.name.casefold().split())
        digest = hashlib.sha256(f"{name} {channel.rate_hz:.5g} {channel.start_s + 0:.5f}".encode())
        digest.update(np.where(np.isnan(channel.samples), np.nan, channel.samples + 0.0).data)  # one NaN, one zero
        digests.append(digest.digest())
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()


def store_channels(channels: Sequence[Channel]) -> list[Signal]:
    """Store channels in one file, and return their unsaved rows."""
    parts = [(channel.samples, block_extremes(channel.samples)) for channel in channels]
    file = store.put_arrays([array for part in parts for array in part])
    signals, offset = [], 0
    for position, (channel, (samples, extremes)) in enumerate(zip(channels, parts, strict=True)):
        about = {name: getattr(channel, name) for name in ("name", "rate_hz", "start_s", *Signal.DETAILS)}
        signals.append(Signal(position=position, length=len(samples), file=file, offset=offset, **about))
        validate(signals[-1])
        offset += len(samples) + len(extremes)
    return signals


def store_recording(recording: Recording, files: Sequence[Path] = ()) -> StoredRecording:
    trial = Trial(
        start_s=recording.start_s,
        end_s=recording.end_s,
        clock="" if recording.clock is None else store.put_arrays([recording.clock]),
        clock_jitter=recording.clock_jitter,
        notes=recording.extras.get("trial_notes", ""),
        extras=recording.extras,
        remarks=list(recording.notes),
        quality=[asdict(flag) for flag in check_quality(recording.channels, recording.clock_jitter)],
    )
    sources = [SourceFile(name=path.name, file=store.put_file(path), size=path.stat().st_size) for path in files]
    return StoredRecording(trial, store_channels(recording.channels), sources)


@transaction.atomic
def add_trial(stored: StoredRecording, *, subject: Subject, mode: str, number: int) -> Trial:
    trial = stored.trial
    trial.subject, trial.mode, trial.number = subject, mode, number
    validate(trial)
    trial.save()
    for signal in stored.signals:
        signal.trial = trial
    for source in stored.sources:
        source.trial = trial
    Signal.objects.bulk_create(stored.signals)
    SourceFile.objects.bulk_create(stored.sources)
    hooks.trial_added.send(Trial, trial=trial)
    return trial
