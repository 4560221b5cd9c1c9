import pytest

from tests.analysis.recordings import add_walk


@pytest.fixture
def walk(dataset):
    return add_walk(dataset)


@pytest.fixture
def soleus(walk):
    return walk.signals.get(name="soleus")
