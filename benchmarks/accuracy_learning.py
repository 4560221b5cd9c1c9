"""Measure the classifiers' accuracy and speed, as docs/classifiers.md reports them."""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from gaitcore.formats.discovery import discover
from gaitcore.formats.readers import read
from gaitcore.gait.labels import Event, GaitLabels
from gaitcore.gait.schemes import STANCE_SWING
from gaitcore.learn.experiment import cross_validate, prepare
from gaitcore.learn.scores import FoldScores
from gaitcore.learn.setup import Setup
from gaitcore.learn.summary import summarize
from gaitcore.learn.training import run_fold
from gaitcore.recording import Recording
from gaitcore.signals import Kind
from gaitcore.simulate.walking import Walker, simulate_footswitch, simulate_myo

Study = dict[str, Recording]
HEADER = "| Set-up | Accuracy, % | Commonest class, % | IC / TO F1 | IC / TO error, ms |\n|---|---|---|---|---|"


def print_row(title: str, summary: dict) -> None:
    accuracy, events = summary["accuracy"], summary["events"].values()
    cells = (
        title,
        f"{100 * accuracy['mean']:.1f} ± {100 * accuracy['sd']:.1f}",
        f"{100 * summary['baseline']['mean']:.1f}",
        " / ".join(f"{event['f1']:.2f}" for event in events),
        " / ".join("–" if event["mae_ms"] is None else f"{event['mae_ms']:.0f}" for event in events),
    )
    print(f"| {' | '.join(cells)} |", flush=True)


def read_study(folder: Path) -> Study:
    table, study = pd.read_csv(folder / "Events.csv"), {}
    for source in discover(folder).sources:
        trial = f"{source.mode}_{source.number:02}"
        rows = table[(table["subject"] == source.subject) & (table["trial"] == trial)]
        events = tuple(Event(row.event, row.time_s, row.side) for row in rows.itertuples())
        study[f"{source.subject}_{trial}"] = replace(read(source, folder)[0], labels=GaitLabels(STANCE_SWING, events))
    return study


def real(folder: Path) -> None:
    study, rng = read_study(folder), np.random.default_rng(0)
    setups = {
        "`context`": Setup(),
        "`context`, causal": Setup(params={"causal": True}),
        "`features`, LDA": Setup("features", split="subject"),
        "`features`, SVM": Setup("features", {"classifier": "svm"}, split="subject"),
        "`envelope`": Setup("envelope"),
    }
    for title, setup in setups.items():
        print_row(title, cross_validate(study, setup))
    noise = {
        name: replace(each, channels=tuple(c.with_samples(rng.normal(size=len(c))) for c in each.channels))
        for name, each in study.items()
    }
    print_row("`context`, on noise in place of the EMG", cross_validate(noise, Setup()))


def myo() -> None:
    study = {
        f"{subject}-{trial}": replace(
            simulate_myo(Walker.random(subject), "WAK", 10 * subject + trial), subject=str(subject)
        )
        for subject in range(6)
        for trial in range(3)
    }
    for classifier in ("lda", "svm"):
        setup = Setup("features", {"classifier": classifier})
        print_row(f"`features`, {classifier.upper()}, a trial left out", cross_validate(study, setup))
    for split in ("trial", "subject"):
        print_row(f"`context`, a {split} left out", cross_validate(study, Setup(target="phases", split=split)))


def long_walk(folder: Path, subject: int) -> Recording:
    """Five minutes of eight muscles at 2 kHz. The samples go to files, and each channel holds its file's path."""
    walk = simulate_footswitch(Walker.random(subject), subject, duration_s=300)
    channels = []
    for number, channel in enumerate(c for c in walk.channels if c.kind == Kind.EMG and c.place != "rectus femoris"):
        path = folder / f"{subject}-{number}.npy"
        np.save(path, channel.samples)
        channels.append(replace(channel, samples=path))
    return replace(walk, subject=str(subject), channels=tuple(channels))


def one_fold(study: Study, folder: Path, number: int) -> tuple[FoldScores, float]:
    plan, source = prepare(study, Setup(), folder / "cache")
    source = replace(
        source, channels=lambda key: [c.with_samples(np.load(c.samples, mmap_mode="r")) for c in study[key].channels]
    )
    with threadpool_limits(1):
        return run_fold(plan, number, source).scores, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def speed() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        with ProcessPoolExecutor(2) as pool:
            study = {walk.subject: walk for walk in pool.map(partial(long_walk, folder), range(23))}
        began_s = time.perf_counter()
        with ProcessPoolExecutor(2) as pool:
            scores, peaks_mb = zip(*pool.map(partial(one_fold, study, folder), range(len(study))), strict=True)
        took_s = time.perf_counter() - began_s
    print_row("`context`", summarize(prepare(study, Setup())[0], scores))
    print(f"\n{len(scores)} folds in {took_s:.0f} s on two processes, each of {max(peaks_mb):.0f} MB at most.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("--real", type=Path, metavar="FOLDER", help="a study in the dataset layout, with Events.csv")
    which.add_argument("--myo", action="store_true", help="five phases from a simulated Myo")
    which.add_argument("--speed", action="store_true", help="23 simulated subjects of five minutes each")
    arguments = parser.parse_args()
    print(HEADER)
    if arguments.real:
        real(arguments.real)
    elif arguments.myo:
        myo()
    else:
        speed()
