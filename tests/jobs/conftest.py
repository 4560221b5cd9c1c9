import pytest

from apps.catalog import activity
from apps.common.errors import RefusedError
from apps.jobs.running import STEPS


@pytest.fixture
def steps(monkeypatch):
    """Registers a function as a step, for one test. `write` and `refuse` are there already."""

    def register(function):
        monkeypatch.setitem(STEPS, function.__name__, function)
        return function

    @register
    def write(run):
        with run.finish():
            activity.record(None, run.job.dataset, f"wrote {run.job.title}")

    @register
    def refuse(run):
        raise RefusedError("That will not do.")

    return register


@pytest.fixture
def written(dataset):
    """The titles of the jobs whose `write` was committed, in order."""
    entries = dataset.activity.filter(text__startswith="wrote ").order_by("id")
    return lambda: [entry.text.removeprefix("wrote ") for entry in entries.all()]
