"""Turning a request into a plan, or refusing it, without reading a sample."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Self

from gaitcore.errors import GaitError
from gaitcore.gait.labels import GaitLabels
from gaitcore.gait.schemes import STANCE_SWING, Scheme, scheme_named
from gaitcore.learn.inputs import Sensor, emg_sides, inputs_of, pick_inputs
from gaitcore.learn.setup import Setup
from gaitcore.learn.splits import Entry, Fold, by_subject, subject_folds, trial_folds
from gaitcore.learn.targets import steady_spans

LOWEST_RATE_HZ = 100.0


@dataclass(frozen=True, eq=False)
class Trial:
    """A trial on offer. Its `key` is the caller's own, and must stand for the same samples for good."""

    key: str
    subject: str
    name: str
    channels: Sequence[Sensor]
    labels: GaitLabels | None

    def __str__(self) -> str:
        return f"{self.subject} {self.name}"


@dataclass(frozen=True)
class Plan:
    """All that decides an experiment's result, besides the samples and labels of its trials."""

    setup: Setup
    scheme: Scheme
    inputs: tuple[str, ...]
    rate_hz: float
    entries: tuple[Entry, ...]
    notes: tuple[str, ...] = ()

    @cached_property
    def folds(self) -> list[Fold]:
        return subject_folds(self.entries) if self.setup.split == "subject" else trial_folds(self.entries)

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "scheme": self.scheme.name}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        entries = tuple(Entry(**entry) for entry in data["entries"])
        setup, scheme = Setup.from_json(data["setup"]), scheme_named(data["scheme"])
        return cls(setup, scheme, tuple(data["inputs"]), data["rate_hz"], entries, tuple(data["notes"]))


def make_plan(trials: Sequence[Trial], setup: Setup) -> Plan:
    """Choose the trials, legs, channels and classes. Trials that have nothing to teach are left out with a note."""
    setup = setup.checked()
    usable, left_out = _sort_out(trials, setup.leg)
    scheme = _target_scheme([trial.labels.scheme for trial in usable if trial.labels], setup.target)
    if setup.target == "phases":
        others = [trial for trial in usable if trial.labels and trial.labels.scheme != scheme]
        left_out |= dict.fromkeys(others, f"labels in another scheme than “{scheme.title}”")
    if setup.split == "trial":
        counts = Counter(trial.subject for trial in usable if trial not in left_out)
        lone = [trial for trial in usable if trial not in left_out and counts[trial.subject] == 1]
        if len(lone) < counts.total():
            left_out |= dict.fromkeys(lone, "no other trial of the same subject to learn from")
    entries = {trial: entry for trial, entry in usable.items() if trial not in left_out}
    inputs, dropped = _choose_inputs(entries, setup.channels)
    sensors = {trial: pick_inputs(trial.channels, inputs, entry.leg, str(trial)) for trial, entry in entries.items()}
    notes = [*_left_out_notes(left_out), *_input_notes(entries, sensors, dropped)]
    ordered = tuple(entry for group in by_subject(entries.values()).values() for entry in group)
    plan = Plan(replace(setup, channels=inputs), scheme, inputs, _lowest_rate(sensors), ordered, tuple(notes))
    plan.folds  # noqa: B018 - an impossible split is refused now
    return plan


def _sort_out(trials: Sequence[Trial], leg: str) -> tuple[dict[Trial, Entry], dict[Trial, str]]:
    found = {trial: _entry(trial, leg) for trial in trials}
    usable = {trial: entry for trial, entry in found.items() if isinstance(entry, Entry)}
    left_out = {trial: reason for trial, reason in found.items() if isinstance(reason, str)}
    if not usable:
        reasons = " ".join(_left_out_notes(left_out)) or "No trial was chosen."
        raise GaitError(f"Training needs trials with both EMG and gait labels. {reasons} Segment or import some first.")
    return usable, left_out


def _entry(trial: Trial, wanted_leg: str) -> Entry | str:
    """How a trial takes part, or why it cannot."""
    labels, wired = trial.labels, emg_sides(trial.channels)
    if not inputs_of(trial.channels, ""):
        return "no EMG"
    if labels is None or not labels.sides:
        return "no gait labels"
    if labels.sides == ("",) and len(wired) == 2 and not wanted_leg:
        return "EMG of both legs, and labels that name neither (choose a leg)"
    for leg in [wanted_leg] if wanted_leg else [*wired, "right", "left", ""]:
        # Labels that name no side are taken to be of the leg that wore the sensors.
        side = "" if leg not in labels.sides and (leg in wired or leg == wanted_leg) else leg
        if spans := steady_spans(labels, side, STANCE_SWING):
            labelled_s = sum(span.end_s - span.start_s for span in spans)
            return Entry(trial.key, trial.subject, trial.name, leg, side, round(labelled_s, 3))
    return f"no steady phases of the {wanted_leg} leg" if wanted_leg else "no steady phases"


def _target_scheme(schemes: list[Scheme], target: str) -> Scheme:
    """For all phases: the commonest scheme, one finer than stance and swing if there are trials to split."""
    if target != "phases":
        return STANCE_SWING
    counts = Counter(schemes)
    return max(counts, key=lambda s: (s != STANCE_SWING and counts[s] > 1, counts[s], len(s.events)))


def _choose_inputs(entries: Mapping[Trial, Entry], wanted: tuple[str, ...]) -> tuple[tuple[str, ...], list[str]]:
    """The inputs, and those passed over because some trials lack them."""
    if wanted:
        return wanted, []
    counts = Counter(name for trial, entry in entries.items() for name in inputs_of(trial.channels, entry.leg))
    shared = tuple(sorted(name for name in counts if counts[name] == len(entries)))
    if not shared:
        raise GaitError(
            f"No EMG channel is in all of the trials. Between them they have: {_some(counts)}. "
            "Correct their channels' muscles and sides, or choose trials with the same sensors."
        )
    return shared, sorted(counts.keys() - set(shared))


def _lowest_rate(sensors: Mapping[Trial, Sequence[Sensor]]) -> float:
    trial, slowest = min(((t, s) for t in sensors for s in sensors[t]), key=lambda pair: pair[1].rate_hz)
    check_rate(slowest, str(trial))
    return slowest.rate_hz


def check_rate(sensor: Sensor, where: str) -> None:
    if round(sensor.rate_hz) < LOWEST_RATE_HZ:
        raise GaitError(
            f"{where}: {sensor.name} is sampled at {sensor.rate_hz:.4g} Hz, and classifiers need raw EMG at "
            f"{LOWEST_RATE_HZ:g} Hz or more. Choose other channels or trials."
        )


def _left_out_notes(left_out: Mapping[Trial, str]) -> list[str]:
    return [
        f"Left out, with {reason}: {_some(str(trial) for trial in left_out if left_out[trial] == reason)}."
        for reason in dict.fromkeys(left_out.values())
    ]


def _input_notes(
    entries: Mapping[Trial, Entry], sensors: Mapping[Trial, Sequence[Sensor]], dropped: list[str]
) -> Iterable[str]:
    if dropped:
        yield f"Not used, because some trials lack them: {_some(dropped)}."
    if {"left", "right"} <= {entry.leg for entry in entries.values()}:
        yield "Left and right legs are pooled, with each channel matched relative to the labelled leg."
    if any(not sensor.place for picked in sensors.values() for sensor in picked):
        yield "Channels with no muscle are matched by name, which assumes that everyone wore them in the same places."


def _some(names: Iterable[str], most: int = 8) -> str:
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")
