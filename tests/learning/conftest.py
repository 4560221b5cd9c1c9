import pytest

from apps.learning.services import start_experiment
from gaitcore.learn.setup import Setup
from tests import factories
from tests.core.learn import toy

QUICK = Setup(params=toy.QUICK)


@pytest.fixture
def study(dataset):
    """Three toy walkers with two trials each, and their true labels."""
    return [
        factories.add_recording(dataset, recording, f"Sub{name[0]}", number=int(name[1]))
        for name, recording in toy.study().items()
    ]


@pytest.fixture
def started(study, dataset, owner):
    return start_experiment(user=owner, dataset=dataset, setup=QUICK)


@pytest.fixture
def experiment(started):
    return finished(started)


def finished(row):
    factories.run_jobs()
    return type(row).objects.get(pk=row.pk)
