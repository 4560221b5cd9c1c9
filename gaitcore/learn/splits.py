"""Splitting trials into folds. Whole trials go to one side or the other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gaitcore.errors import GaitError

TAIL_SHARE = 0.1
ENOUGH_FOR_A_TAIL_S = 20.0  # a tenth of less would not hold a whole stride


@dataclass(frozen=True)
class Entry:
    """A trial as an experiment uses it."""

    key: str
    subject: str
    name: str
    leg: str  # of the EMG
    side: str  # of the labels: that leg, or blank
    labelled_s: float


@dataclass(frozen=True)
class Fold:
    """One model's trials. `tails` names the subjects whose last tenth is kept out of training and scored."""

    name: str
    subject: str
    train: tuple[Entry, ...]
    test: tuple[Entry, ...] = ()
    spare: tuple[Entry, ...] = ()  # other trials of training subjects, scored as learned
    tails: frozenset[str] = frozenset()


def by_subject(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    grouped: dict[str, list[Entry]] = {}
    for entry in entries:
        grouped.setdefault(entry.subject, []).append(entry)
    return grouped


def subject_folds(entries: Sequence[Entry]) -> list[Fold]:
    """Leave one subject out, and keep back a little of the training subjects too, to score them as learned.

    That is the last tenth of each one's walking. Those with too little take turns: in one fold each, they
    keep back their last trial.
    """
    trials = by_subject(entries)
    subjects = list(trials)
    if len(subjects) < 2:
        raise GaitError(
            f"Leaving one subject out needs at least two subjects with labelled EMG, and only {subjects[0]} has any. "
            "Add subjects, or split by trial."
        )
    long = {subject for subject in subjects if sum(e.labelled_s for e in trials[subject]) >= ENOUGH_FOR_A_TAIL_S}
    folds = []
    for subject, following in zip(subjects, [*subjects[1:], subjects[0]], strict=True):
        spare = () if following in long or len(trials[following]) < 2 else (trials[following][-1],)
        train = tuple(entry for entry in entries if entry.subject != subject and entry not in spare)
        folds.append(Fold(subject, subject, train, tuple(trials[subject]), spare, frozenset(long - {subject})))
    return folds


def trial_folds(entries: Sequence[Entry]) -> list[Fold]:
    """Leave one trial out, and train on the same subject's other trials alone."""
    folds = [
        Fold(f"{subject} {entry.name}", subject, tuple(other for other in trials if other != entry), (entry,))
        for subject, trials in by_subject(entries).items()
        if len(trials) > 1
        for entry in trials
    ]
    if not folds:
        raise GaitError(
            "Leaving one trial out needs a subject with at least two trials of labelled EMG, and none has. "
            "Add trials, or split by subject."
        )
    return folds
