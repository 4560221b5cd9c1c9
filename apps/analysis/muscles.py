"""A trial's EMG channels, and the strides that belong to each."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from apps.catalog.models import Signal, Trial
from apps.catalog.models.signals import SignalQuerySet
from apps.labels.history import History
from apps.labels.models import LabelKind, LabelVersion, Verdict
from gaitcore.gait.labels import GaitLabels
from gaitcore.gait.strides import Stride, find_strides
from gaitcore.signals import Kind

NO_EMG = "It has no EMG channel. If one is marked as something else, correct it under Channels."
NOT_DENOISED = "Its EMG has not been denoised. Denoise it first, or detect on the raw signal."
NAMES_SHOWN = 4

Item = TypeVar("Item")
Progress = Callable[[float], None]


def recorded_emg() -> SignalQuerySet:
    return Signal.objects.recorded().filter(kind=Kind.EMG)


def muscles_of(trial: Trial) -> list[Signal]:
    return list(trial.signals.recorded().filter(kind=Kind.EMG))


def muscle_title(muscle: Signal) -> str:
    """The channel's name, and the muscle too if the name does not say it."""
    return muscle.name if muscle.place.casefold() in muscle.name.casefold() else f"{muscle.name} ({muscle.place})"


def current_gait(trial: Trial) -> LabelVersion | None:
    return History.of(trial, LabelKind.GAIT).current


def kept_versions(history: History) -> list[LabelVersion]:
    return [version for version in history.versions if version.state != Verdict.REJECTED]


def side_of(muscle: Signal, trial: Trial) -> str:
    return muscle.side or trial.subject.dominant_side


def strides_of(side: str, labels: GaitLabels | None) -> list[Stride]:
    """The strides of a muscle's own leg. The other leg's would shift the cycle by half, so they never stand in."""
    if labels is None:
        return []
    if side not in labels.sides and len(labels.sides) == 1 and "" in (side, labels.sides[0]):
        return find_strides(labels)  # one leg was labelled, and nothing says that the muscle is on the other
    return find_strides(labels, side)


def why_no_strides(side: str, labels: GaitLabels | None) -> str:
    if labels is None or not find_strides(labels):
        return "No whole stride is labelled. Find or draw the gait events first."
    if side:
        return f"The muscle is on the {side} leg, where no whole stride is labelled."
    return "Both legs are labelled, and the channel does not say which it is on. Set its side under Channels."


def reporting(items: Sequence[Item], progress: Progress) -> Iterator[Item]:
    for done, item in enumerate(items):
        progress(done / len(items))
        yield item


def merge_notes(by_name: Mapping[str, Sequence[str]]) -> list[str]:
    """Each note once, after the names that it is about unless it is about all."""
    about: dict[str, list[str]] = {}
    for name, notes in by_name.items():
        for note in dict.fromkeys(notes):
            about.setdefault(note, []).append(name)
    return [note if len(names) == len(by_name) else f"{_listed(names)}: {note}" for note, names in about.items()]


def _listed(names: Sequence[str]) -> str:
    more = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
