import os
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone

from apps.accounts.models import OneTimeLink
from apps.accounts.services import create_link
from apps.catalog import store
from apps.catalog.services import bin as wastebin
from apps.common.errors import ConflictError
from apps.exchange.exporting.options import Options
from apps.exchange.exporting.services import start_export
from apps.exchange.importing.services import start_import
from apps.exchange.models import Export, Upload
from apps.jobs.models import Job, State
from apps.jobs.services import start_job
from apps.labels.filters import DatasetTrialFilter
from apps.upkeep import cleanup, inventory
from apps.upkeep.cleanup import clean_up
from apps.upkeep.verification import verify
from tests.factories import run_jobs
from tests.upkeep import study


@pytest.fixture
def let_pass(data_folder):
    def age(**span):
        then = timezone.now() - timedelta(**span)
        for path in data_folder.rglob("*"):
            os.utime(path, 2 * (then.timestamp(),))
        for model in (Export, Upload, Job):
            model.objects.update(created_at=then)

    return age


def leave(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("left behind")
    return path


def test_leftovers_go_after_the_grace_period_and_nothing_else_does(filled, data_folder, let_pass):
    owner, dataset = filled.owner, filled.dataset
    start_export(user=owner, selection=DatasetTrialFilter(dataset, {}), options=Options(format="csv"))
    run_jobs()
    wastebin.delete(user=owner, row=filled.subject)
    forgotten, queued = (study.upload(owner, dataset, study.SUBJECTS[:1]) for _ in range(2))
    job = start_import(user=owner, upload=queued, choices={})
    needed = [
        queued.folder,
        leave(data_folder / f"tmp/tracks-{job.pk}/a"),
        store.path_of(filled.release.exports.get().file),
    ]
    leftovers = [
        *(store.path_of(name) for name in (store.put([b"orphan"]), Export.objects.get(release=None).file)),
        *(leave(data_folder / name) for name in ("tmp/tmpx", "exports/job-999999/1.part", "uploads/abc/a.csv")),
        forgotten.folder,
    ]
    let_pass(days=6)
    clean_up()
    assert all(path.exists() for path in needed + leftovers)
    let_pass(days=8)
    clean_up()
    assert [path for path in needed + leftovers if path.exists()] == needed
    assert (list(Upload.objects.all()), Export.objects.get().release, verify().faults) == ([queued], filled.release, [])


def test_expired_sessions_and_links_go(blank):
    for days, purpose in ((-1, OneTimeLink.Purpose.SIGN_IN), (1, OneTimeLink.Purpose.NEW_PASSWORD)):
        moment = timezone.now() + timedelta(days=days)
        Session.objects.create(session_key=str(days), expire_date=moment)
        create_link(purpose)
        OneTimeLink.objects.filter(purpose=purpose).update(expires_at=moment)
    clean_up()
    assert (Session.objects.get().pk, OneTimeLink.objects.get().purpose) == ("1", "password")


def test_a_file_that_an_import_stores_again_at_the_last_moment_stays(blank, let_pass, monkeypatch):
    name, remove = store.put([b"orphan"]), cleanup._remove_unless_renewed
    let_pass(days=8)
    monkeypatch.setattr(cleanup, "_remove_unless_renewed", lambda *given: (store.put([b"orphan"]), remove(*given)))
    clean_up()
    assert store.read(name) == b"orphan"


def test_what_a_running_job_may_have_stored_stays_however_long_it_runs(blank, dataset, let_pass):
    start_job(user=None, dataset=dataset, title="Slow", step="none")
    name = store.put([b"not committed yet"])
    let_pass(days=8)
    Job.objects.update(state=State.RUNNING, created_at=timezone.now() - timedelta(days=9))
    clean_up()
    assert name in inventory.stored()


def test_nothing_is_removed_during_a_backup(blank):
    with inventory.upkeep_lock(), pytest.raises(ConflictError):
        clean_up()


def test_the_wrong_database_cannot_empty_the_store(blank, let_pass, monkeypatch):
    name = store.put([b"known only to the right database"])
    let_pass(days=8)
    monkeypatch.setattr(inventory, "_identity", lambda: "another")
    inventory.claim_store_if_free()
    clean_up()
    assert name in inventory.stored()


def test_after_an_erasure_leftovers_go_within_hours_and_then_the_grace_period_is_back(blank, data_folder, let_pass):
    for hurried in (True, False):
        leftover = leave(data_folder / "tmp/interrupted")
        if hurried:
            cleanup.hurry()
        let_pass(hours=3)
        clean_up()
        assert leftover.exists() != hurried
