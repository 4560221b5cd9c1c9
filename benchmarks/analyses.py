"""EMG analysis, training, and the gain from a second worker."""

import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import requests

from benchmarks import studies
from benchmarks.lab import DATASET, Lab, MeasuredSite
from benchmarks.measuring import Cost, Row, timed, typical, watching
from gaitcore.emg.denoising import DEFAULT_DENOISER, DENOISERS
from gaitcore.emg.detection import DEFAULT_DETECTOR, DETECTORS
from gaitcore.signals import Kind

PUBLISHED_FOLD_S = 30 * 60  # the lower end of the 30 to 60 minutes published for the `envelope` recipe


def emg(lab: Lab) -> Iterator[Row]:
    import neurokit2

    (channel,) = (each for each in studies.long_walk(1, muscles=1).channels if each.kind == Kind.EMG)
    methods = DENOISERS[DEFAULT_DENOISER], DETECTORS[DEFAULT_DETECTOR]
    with watching(os.getpid()) as cost:
        own_s = typical(lambda: [method.run(channel, method.parse({})) for method in methods], repeats=5)
    peer_s = timed(lambda: neurokit2.emg_process(channel.samples, sampling_rate=round(channel.rate_hz)))
    work = "Denoise and find bursts in 5 minutes of one 2 kHz channel"
    yield Row(work, replace(cost, seconds=own_s), "NeuroKit2's `emg_process`", peer_s)


def training(lab: Lab) -> Iterator[Row]:
    cost = lab.site_with(lab.study("long-walks", studies.write_long_walks)).cost("train", *DATASET)
    work = f"All 23 folds and the model, 5 minutes × 8 channels a subject; {cost.together_mb:.0f} MB in all"
    yield Row(work, cost, "One fold, as published", PUBLISHED_FOLD_S)


def workers(lab: Lab) -> Iterator[Row]:
    site = lab.site_with(lab.usual_study("xlsx"))
    with site.visited() as visitor:
        one, two = (_denoising(site, visitor, count) for count in (1, 2))
    yield Row("Denoise 300 trials on two workers", two, "One worker", one.seconds)


def _denoising(site: MeasuredSite, visitor: requests.Session, count: int) -> Cost:
    """Each run has parameters of its own, so that it finds none of its work done."""

    def run(low_hz: float, **selection: object) -> None:
        asked = {"dataset": 1, "analysis": "denoise", "params": {"low_hz": low_hz}, **selection}
        job = visitor.post(f"{site.url}/api/v1/analyses/", json=asked).json()
        while not job["ended"]:
            time.sleep(0.5)
            job = visitor.get(f"{site.url}/api/v1/jobs/{job['id']}/").json()
        if job["state"] != "done":
            raise RuntimeError(job["error"])

    with ExitStack() as stack:
        command = site.command("worker", "--concurrency", 1)
        start = partial(subprocess.Popen, command, env=site.environment, stdout=subprocess.DEVNULL)
        started = [stack.enter_context(start()) for _ in range(count)]
        for worker in started:
            stack.callback(worker.terminate)
        run(10 + count, filter={"subject": ["Sub01", "Sub02", "Sub03", "Sub04"]})  # until the workers are up
        with watching(*(worker.pid for worker in started)) as cost:
            run(20 + count)
    return cost
