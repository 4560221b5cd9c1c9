"""Fixtures for tests of the site. `tests.site` has those that start real processes and a browser."""

import os

import pytest
from django.test import Client
from rest_framework.test import APIClient

from apps.accounts.models import User
from apps.catalog.models import Role
from apps.catalog.services.details import create_dataset
from tests import factories
from tests.servers import postgresql, redis  # noqa: F401
from tests.site import browser, page, site  # noqa: F401

for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(threads, "1")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "site" in item.fixturenames:
            item.add_marker("processes")
    slow = {item.path for item in items if item.get_closest_marker("processes") or item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in slow)  # so that no worker is left with a long file at the end


@pytest.fixture(autouse=True)
def data_folder(settings, tmp_path_factory):
    settings.DATA_DIR = tmp_path_factory.mktemp("data")
    return settings.DATA_DIR


@pytest.fixture(autouse=True)
def no_queue(monkeypatch):
    """Jobs stay queued until a test calls `factories.run_jobs`."""
    monkeypatch.setattr("apps.jobs.broker.send", lambda jobs: None)


@pytest.fixture
def owner(db):
    return User.objects.create_user("owner", password="a long password")


@pytest.fixture
def dataset(owner):
    return create_dataset(user=owner, name="Study", simulated=True)


@pytest.fixture
def cast(dataset, owner):
    """One user in each role in `dataset`, and an outsider, by those names."""
    users = {"owner": owner, "outsider": User.objects.create_user("outsider")}
    for role in (Role.VIEWER, Role.EDITOR, Role.REVIEWER):
        users[role.name.lower()] = User.objects.create_user(role.name.lower())
        dataset.memberships.create(user=users[role.name.lower()], role=role)
    return users


@pytest.fixture
def trial(dataset):
    """A simulated level walk, imported and segmented."""
    return factories.add_trial(dataset)


@pytest.fixture
def web(owner):
    """A browser's client, signed in as the owner."""
    client = Client()
    client.force_login(owner)
    return client


@pytest.fixture
def api(owner):
    """An API client, signed in as the owner."""
    client = APIClient()
    client.force_authenticate(owner)
    return client
