import errno
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from apps.accounts.models import User
from apps.catalog import store
from apps.catalog.models import Dataset, Trial
from apps.common.errors import RefusedError
from apps.exchange.importing.services import start_import
from apps.exchange.models import Upload
from apps.jobs.models import Job, State
from apps.jobs.services import retry
from apps.upkeep import database, inventory
from apps.upkeep.backups.archive import DATABASE, MANIFEST, kept_models
from apps.upkeep.backups.restoring import restore
from apps.upkeep.backups.writing import back_up
from apps.upkeep.verification import verify
from tests.factories import run_jobs
from tests.upkeep import study


@pytest.fixture
def archive(tmp_path):
    return tmp_path / "backup.zip"


@pytest.fixture
def move_house(settings, tmp_path):
    def move():
        call_command("flush", interactive=False, inhibit_post_migrate=True)
        settings.DATA_DIR = tmp_path / "new"
        settings.DATA_DIR.mkdir()

    return move


def everything():
    rows = {model: list(model._base_manager.order_by("pk").values()) for model in kept_models()}
    return rows, {name: path.read_bytes() for name, path in inventory.stored().items()}


def assert_empty():
    rows, files = everything()
    assert (any(rows.values()), files, list(store.scratch().iterdir())) == (False, {}, [])


def test_a_restored_site_has_every_row_and_file_and_never_reuses_an_id(blank, archive, move_house):
    study.fill_site()
    gone = Dataset.objects.create(name="Gone").pk
    Dataset.objects.filter(pk=gone).delete()
    before = everything()
    call_command("backup", archive)
    move_house()
    call_command("restore", archive)
    assert everything() == before
    assert Dataset.objects.create(name="New").pk == gone + 1
    assert archive.stat().st_mode & 0o077 == 0
    assert inventory.owns_store()


def test_a_backup_is_of_one_moment_and_holds_up_no_writer(filled, archive, move_house, monkeypatch):
    before, copy_rows = everything(), database.copy_rows

    def import_elsewhere():
        study.import_study(filled.owner, "Later", study.SUBJECTS[:1])
        connection.close()

    def copy_then_import(model, into):
        copy_rows(model, into)
        if model is Dataset:
            with ThreadPoolExecutor() as pool:
                pool.submit(import_elsewhere).result()

    with monkeypatch.context() as patch:
        patch.setattr(database, "copy_rows", copy_then_import)
        back_up(archive)
    assert Trial.objects.count() == 4
    move_house()
    restore(archive)
    assert everything() == before


def test_an_unfinished_import_is_left_out_and_its_job_ends_with_a_reason(filled, archive, move_house):
    waiting = study.upload(filled.owner, filled.dataset, study.SUBJECTS)
    job = start_import(user=filled.owner, upload=waiting, choices={})
    leftover = store.put([b"half an import"])
    back_up(archive)
    assert Job.objects.get(pk=job.pk).state == State.QUEUED
    move_house()
    restore(archive)
    job.refresh_from_db()
    assert (job.state, Upload.objects.count(), leftover in inventory.stored()) == (State.FAILED, 0, False)
    assert "backup was made" in job.error
    study.upload(filled.owner, filled.dataset, study.SUBJECTS)
    retry(user=filled.owner, job=job)
    run_jobs()
    assert "Upload them again" in Job.objects.get(pk=job.pk).error


def test_a_site_that_is_not_empty_is_left_as_it_is(blank, archive):
    back_up(archive)
    User.objects.create_user("someone")
    with pytest.raises(RefusedError, match="already has users"):
        restore(archive)


def test_a_bad_archive_is_refused_and_leaves_nothing(filled, archive, move_house, tmp_path):
    back_up(archive)
    with zipfile.ZipFile(archive) as good:
        members = {name: good.read(name) for name in good.namelist()}
    manifest, last = json.loads(members[MANIFEST]), list(members)[-2]
    move_house()

    def refused(words, content):
        bad = tmp_path / "bad.zip"
        if isinstance(content, bytes):
            bad.write_bytes(content)
        else:
            with zipfile.ZipFile(bad, "w") as written:
                for name, data in (members | content).items():
                    if data is not None:
                        written.writestr(name, data)
        with pytest.raises(RefusedError, match=words):
            restore(bad)
        assert_empty()

    whole = archive.read_bytes()
    refused("cut short", whole[:-100])
    refused("damaged", whole[:2000] + b"oops" + whole[2004:])
    refused("checksum", {last: b"other"})
    refused("checksum", {DATABASE: members[DATABASE] + b"\0"})
    refused("lacks store/", {last: None})
    refused("lacks manifest", {MANIFEST: None})
    refused("manifest cannot be read", {MANIFEST: "[]"})
    refused("newer version", {MANIFEST: json.dumps(manifest | {"format": 2})})
    refused("lacks store/", {MANIFEST: json.dumps(manifest | {"files": manifest["files"][1:]})})


def test_a_backup_with_a_later_migration_is_refused(blank, archive, monkeypatch):
    def migrate_further():
        migrate()
        MigrationRecorder(connection).record_applied("catalog", "9999_future")

    migrate = database.migrate
    monkeypatch.setattr(database, "migrate", migrate_further)
    back_up(archive)
    with pytest.raises(RefusedError, match="newer version"):
        restore(archive)


def test_a_full_disk_leaves_the_last_backup_whole_and_a_restored_site_empty(filled, archive, move_house, monkeypatch):
    def fail(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    back_up(archive)
    before = archive.read_bytes()
    monkeypatch.setattr(zipfile.ZipFile, "writestr", fail)
    with pytest.raises(CommandError, match="disk is full"):
        call_command("backup", archive)
    assert (list(archive.parent.iterdir()), archive.read_bytes()) == ([archive], before)
    move_house()
    monkeypatch.setattr(database, "copy_counter", fail)  # once every row and file is in
    with pytest.raises(CommandError, match="disk is full"):
        call_command("restore", archive)
    assert_empty()


def test_damage_is_never_backed_up_in_silence(filled, archive, move_house):
    name = filled.trial.sources.first().file
    store.path_of(name).write_bytes(b"rot")
    with pytest.raises(RefusedError, match=name):
        back_up(archive)
    assert not archive.exists()
    back_up(archive, despite_damage=True)
    move_house()
    assert restore(archive).lost == [name]
    assert len(verify().faults) == 1
