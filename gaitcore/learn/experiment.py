"""A whole experiment in one call, for a notebook. The site runs the same folds as separate tasks."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gaitcore.learn.planning import Plan, Trial, make_plan
from gaitcore.learn.setup import Setup
from gaitcore.learn.summary import summarize
from gaitcore.learn.training import Source, run_fold
from gaitcore.recording import Recording


def prepare(recordings: Mapping[str, Recording], setup: Setup, cache: Path | None = None) -> tuple[Plan, Source]:
    """Plan an experiment on recordings, keyed by any names. Each needs its `subject` and `labels`."""
    trials = [Trial(name, each.subject, name, each.channels, each.labels) for name, each in recordings.items()]
    labels = {name: each.labels for name, each in recordings.items() if each.labels}
    return make_plan(trials, setup), Source(lambda name: recordings[name].channels, labels.__getitem__, cache)


def cross_validate(recordings: Mapping[str, Recording], setup: Setup) -> dict[str, Any]:
    """Run every fold in turn, and sum them up."""
    with TemporaryDirectory() as folder:
        plan, source = prepare(recordings, setup, Path(folder))
        return summarize(plan, [run_fold(plan, number, source).scores for number in range(len(plan.folds))])
