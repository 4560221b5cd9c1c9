"""Simulated trials for tests, and a way to run jobs without a worker."""

from dataclasses import replace
from functools import cache

from apps.exchange.importing import intake
from apps.jobs.models import Job, State
from apps.jobs.running import run_job
from gaitcore.simulate.walking import Walker, simulate_myo


@cache
def walk(walker=1, mode="WAK", seed=1, duration_s=20.0):
    """A simulated Myo recording, with its true labels."""
    return simulate_myo(Walker.random(walker), mode, seed, duration_s)


def add_recording(dataset, recording, subject="Sub01", mode="WAK", number=1):
    """Import a recording as the site does: it is segmented unless it has labels."""
    named = replace(recording, subject=subject, mode=mode, number=number)
    return intake.commit(intake.prepare(dataset, named, None)).trial


def add_trial(dataset, subject=1, mode="WAK", number=1, *, true_labels=False, duration_s=20.0):
    recording = walk(subject, mode, 100 * subject + number, duration_s)
    recording = recording if true_labels else replace(recording, labels=None)
    return add_recording(dataset, recording, f"Sub{subject:02}", mode, number)


def run_jobs():
    """Run queued jobs in this process until there are none."""
    while job := Job.objects.filter(state=State.QUEUED).order_by("id").first():
        run_job(job.pk)
