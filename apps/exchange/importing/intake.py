"""Taking one recording into a dataset. `prepare` does the work, and `commit` only writes rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import Max, Q

from apps.accounts.models import Actor
from apps.analysis import segmenting
from apps.catalog import activity
from apps.catalog.models import Dataset, Subject, Trial
from apps.catalog.services import recordings
from apps.catalog.services.details import validate
from apps.common.errors import ConflictError
from apps.labels.models import Origin
from apps.labels.services import Draft, add_version, draft
from gaitcore.errors import GaitError
from gaitcore.recording import Recording
from gaitcore.signals import Channel


@dataclass
class Prepared:
    dataset: Dataset
    user: Actor
    recording: Recording
    fingerprint: str
    number_from: int  # where the search for a free number starts, if the recording has none
    stored: recordings.StoredRecording | None = None
    drafts: list[Draft] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        """As the files had it. It still finds the trial after a person has renamed that."""
        number = self.recording.number
        return f"{self.recording.subject}/{self.recording.mode}/{'' if number is None else number}"


@dataclass(frozen=True)
class Outcome:
    trial: Trial
    outcome: str
    summary: str
    notes: list[str]


def prepare(
    dataset: Dataset,
    recording: Recording,
    user: Actor,
    files: Sequence[Path] = (),
    *,
    number_from: int = 1,
) -> Prepared:
    """Store the files and segment the signals. The recording must have a subject and a mode."""
    subject = _subject(dataset, recording.subject)
    validate(Trial(mode=recording.mode, number=recording.number or 0))
    prepared = Prepared(dataset, user, recording, recordings.fingerprint(recording.channels), number_from)
    channels = [subject.with_side(channel) for channel in recording.channels]
    for kind, labels in (("gait", recording.labels), ("activations", recording.activations)):
        if labels is not None:
            details = _history(recording.extras.get(f"{kind}_provenance"))
            prepared.drafts.append(draft(labels, channels, Origin.IMPORTED, author=user, details=details))
    if _twin(prepared, subject) is None:
        prepared.stored = recordings.store_recording(recording, files)
        prepared.stored.trial.fingerprint, prepared.stored.trial.imported_as = prepared.fingerprint, prepared.name
        prepared.notes += recording.notes
        if recording.labels is None:
            _segment(prepared, channels)
    return prepared


def _history(provenance: dict[str, Any] | None) -> dict[str, Any]:
    """What an export said of its labels. A file cannot approve them here, so its review state is only a note."""
    if not provenance:
        return {}
    origin = " by ".join(str(provenance[key]) for key in ("origin", "method") if provenance.get(key))
    return {
        "exported_as": provenance,
        "notes": [f"Where they were exported, these labels were: {origin}, {provenance.get('state')}."],
    }


def _subject(dataset: Dataset, code: str) -> Subject:
    """Letter case alone never makes a second person. The row is not saved if it is new."""
    if (subject := dataset.subjects.live().filter(code__iexact=code).first()) is None:
        validate(subject := Subject(dataset=dataset, code=code))
    return subject


def _segment(prepared: Prepared, channels: Sequence[Channel]) -> None:
    try:
        drafted = segmenting.segment(channels, prepared.recording, prepared.user)
    except GaitError as error:
        prepared.notes.append(f"It could not be segmented. {error}")
    else:
        prepared.drafts += [drafted] if drafted else []
        prepared.notes += [] if drafted else [segmenting.NOTHING_TO_SEGMENT]


def _twin(prepared: Prepared, subject: Subject) -> Trial | None:
    """The trial that this recording already is, if any. Refuses if its name belongs to other samples."""
    recording = prepared.recording
    numbered = {} if recording.number is None else {"number": recording.number}
    same_name = Q(subject=subject.pk or 0, mode=recording.mode, **numbered)
    if not Trial.objects.filter(same_name | Q(fingerprint=prepared.fingerprint)).exists():
        return None  # the usual case, from two indexes
    trials = Trial.objects.of(prepared.dataset).select_related("subject__dataset")
    twin = trials.filter(same_name | Q(imported_as=prepared.name), fingerprint=prepared.fingerprint).first()
    if twin is None and numbered and (other := trials.filter(same_name).first()):
        raise ConflictError(
            f"{other} is already here with other samples or channels, and was left as it is. "
            "Give this file another trial number, or move that trial to the bin first."
        )
    return twin


@transaction.atomic
def commit(prepared: Prepared) -> Outcome:
    lock_dataset(prepared.dataset)
    recording = prepared.recording
    subject = _subject(prepared.dataset, recording.subject)
    if twin := _twin(prepared, subject):
        return _complete(twin, prepared)
    if prepared.stored is None:
        raise ConflictError("The trial was deleted while this file was being read. Retry to import it again.")
    if subject.pk is None:
        subject.save()
    number = recording.number if recording.number is not None else _free_number(subject, prepared)
    trial = recordings.add_trial(prepared.stored, subject=subject, mode=recording.mode, number=number)
    for drafted in prepared.drafts:
        add_version(trial, drafted)
    activity.record(prepared.user, trial, "imported the trial")
    strides = [segmenting.describe(drafted) for drafted in prepared.drafts if drafted.strides]
    facts = [f"{len(recording.channels)} channels", f"{trial.duration_s:.1f} s", *strides]
    warnings = [flag["message"] for flag in trial.quality]
    return Outcome(trial, "imported", f"{trial}: {', '.join(facts)}", [*prepared.notes, *warnings[:5]])


def lock_dataset(dataset: Dataset) -> None:
    """Imports into one dataset take turns at choosing names."""
    Dataset.objects.select_for_update(no_key=True).filter(pk=dataset.pk).values("pk").get()


def _free_number(subject: Subject, prepared: Prepared) -> int:
    trials = subject.trials.live().filter(mode=prepared.recording.mode)
    if not trials.filter(number=prepared.number_from).exists():
        return prepared.number_from
    return trials.aggregate(last=Max("number"))["last"] + 1


def _complete(twin: Trial, prepared: Prepared) -> Outcome:
    """The samples are here already. Labels that are new may join them, but never push a person's aside."""
    added = False
    for drafted in prepared.drafts:
        version = drafted.version
        known = list(twin.versions.filter(kind=version.kind))
        if version.origin != Origin.IMPORTED or any(_alike(version.data, other.data) for other in known):
            continue
        if any(other.origin in (Origin.IMPORTED, Origin.EDITED) for other in known):
            raise ConflictError(
                f"{twin} is already here with the same samples but other {version.get_kind_display().lower()}, and was "
                "left as it is. To use the labels of this file, move that trial to the bin and import again."
            )
        add_version(twin, drafted)
        activity.record(prepared.user, twin, f"imported {version.get_kind_display().lower()}")
        added = True
    if added:
        return Outcome(twin, "given labels", f"{twin} was here already, and now has these labels too", [])
    return Outcome(twin, "already there", f"{twin} is already here", [])


def _alike(data: dict[str, Any], other: dict[str, Any]) -> bool:
    """A Label file names no leg, so the side that its events got may differ from one import to the next."""

    def without_sides(labels: dict[str, Any]) -> dict[str, Any]:
        lists = {key: value for key, value in labels.items() if isinstance(value, list)}
        return {key: [{**item, "side": ""} for item in items] for key, items in lists.items()}

    one_leg = len({event["side"] for event in data.get("events", ())}) <= 1
    return data == other or (one_leg and without_sides(data) == without_sides(other))


def on_worn_side(recording: Recording, dataset: Dataset) -> Recording:
    """Put labels that name no leg on the leg that wore the sensors."""
    labels = recording.labels
    if labels is None or any(labels.sides):
        return recording
    sides = {channel.side for channel in recording.channels} - {""}
    side = sides.pop() if len(sides) == 1 else "" if sides else _subject(dataset, recording.subject).dominant_side
    events = tuple(replace(event, side=side) for event in labels.events)
    stretches = tuple(replace(stretch, side=side) for stretch in labels.stretches)
    return replace(recording, labels=replace(labels, events=events, stretches=stretches))


def report(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """A task's result. One file may hold several trials."""
    first = next((each for each in outcomes if each.outcome == "imported"), outcomes[0])
    return {
        "outcome": first.outcome,
        "summary": "; ".join(each.summary for each in outcomes),
        "notes": list(dict.fromkeys(note for each in outcomes for note in each.notes)),
        "trials": [each.trial.pk for each in outcomes],
        "link": {"title": "Open the trial", "url": first.trial.get_absolute_url()},
    }
