import os
import signal
import time

from django.conf import settings

from apps.catalog import activity, hooks
from apps.jobs.running import step


def pass_gate(name):
    """Sign in with this process's id, and wait for as long as the gate is shut."""
    with (settings.DATA_DIR.parent / f"{name}.arrivals").open("a") as arrivals:
        print(os.getpid(), file=arrivals)
    while (settings.DATA_DIR.parent / f"{name}.shut").exists():
        time.sleep(0.05)


@step("rig.work")
def work(run):
    pass_gate(run.job.title)
    with run.finish():
        activity.record(None, run.job.dataset, f"finished {run.job.title}")


@step("rig.die")
def die(run):
    pass_gate(run.job.title)
    os.kill(os.getpid(), signal.SIGKILL)


def stop_halfway(trial, **kwargs):
    """The trial and its signals are written, its labels are not, and the transaction is open."""
    pass_gate(f"import-{trial.subject}-{trial.name}")


hooks.trial_added.connect(stop_halfway)
