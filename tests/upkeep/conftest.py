import pytest

from apps.upkeep import inventory
from tests.upkeep.study import fill_site


@pytest.fixture
def blank(transactional_db, data_folder, settings):
    """An empty site, whose commits are real."""
    settings.DATA_DIR = data_folder
    inventory.claim_store()


@pytest.fixture
def filled(blank):
    return fill_site(trained=False)
