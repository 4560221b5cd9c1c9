"""`run_here`, with its real process pool."""

import multiprocessing
import os
import signal

import pytest

from apps.common.errors import RefusedError
from apps.jobs.local import require_success, run_here
from apps.jobs.models import Job, State
from apps.jobs.services import Task, start_job

pytestmark = [
    pytest.mark.usefixtures("transactional_db", "steps"),
    pytest.mark.skipif(multiprocessing.get_all_start_methods()[0] != "fork", reason="the steps are inherited"),
    pytest.mark.filterwarnings("ignore:This process.*is multi-threaded"),  # pytest-xdist's thread
]


def run(dataset, *steps):
    tasks = [Task(step, f"task {number}") for number, step in enumerate(steps)]
    return run_here(lambda: start_job(user=None, dataset=dataset, title="last", step="write", tasks=tasks))


def test_a_command_runs_every_task_and_then_the_last_step(dataset, written):
    require_success(run(dataset, *5 * ["write"]))
    assert (sorted(written()[:-1]), written()[-1]) == ([f"task {number}" for number in range(5)], "last")


def test_a_task_that_kills_its_process_fails_alone(dataset, steps, written):
    @steps
    def die(run):
        os.kill(os.getpid(), signal.SIGKILL)

    job = run(dataset, "write", "die", "write", "refuse")
    assert sorted(written()) == ["task 0", "task 2"]
    with pytest.raises(RefusedError, match=r"2 of 4 tasks failed.*\n  task 1: .*3 times.*\n  task 3: That will not"):
        require_success(job)


def test_ctrl_c_cancels_the_job(dataset, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("apps.jobs.local._work", interrupt)
    with pytest.raises(KeyboardInterrupt):
        run(dataset, "write")
    assert set(Job.objects.values_list("state", flat=True)) == {State.CANCELLED}
