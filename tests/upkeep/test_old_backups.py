"""Backups that earlier releases made. See `make_backup`."""

from pathlib import Path

import pytest
from django.db import migrations
from django.db.migrations.loader import MigrationLoader

from apps.catalog.models import Dataset, Trial
from apps.exchange.models import Release
from apps.learning.models import TrainedModel
from apps.upkeep.backups.restoring import restore
from apps.upkeep.verification import verify
from tests.upkeep.study import PASSWORD, SUBJECTS

OLD_BACKUPS = sorted(Path(__file__).with_name("old_backups").glob("*.zip"))


@pytest.mark.parametrize("path", OLD_BACKUPS, ids=lambda path: path.stem)
def test_an_old_backup_opens_with_its_people_labels_model_and_release(blank, path, client):
    restore(path)
    assert verify().faults == []
    assert client.login(username="ada", password=PASSWORD)
    trials = list(Trial.objects.all())
    assert tuple(trial.subject.code for trial in trials) == SUBJECTS
    current = trials[0].gait.current
    assert (current.note, trials[0].gait.state, trials[0].subject.mass_kg) == ("Début – 歩行", "approved", 67.891)
    assert current.gait().events == current.parent.gait().events[1:]
    assert [(len(channel.samples), channel.rate_hz) for channel in trials[0].channels()] == 3 * [(1200, 200)]
    model, release = TrainedModel.objects.get(), Release.objects.get()
    assert model.load().predict(trials[0].channels()).labels.events
    for row in (trials[0], trials[0].subject, trials[0].dataset, model.experiment, release, release.exports.get()):
        response = client.get(row.get_absolute_url())
        assert (response.status_code, bool(response.getvalue())) == (200, True)


def test_a_later_releases_data_migration_runs_on_the_restored_rows(blank, monkeypatch):
    def shout(apps, schema_editor):
        for dataset in apps.get_model("catalog", "Dataset").objects.all():
            dataset.name = dataset.name.upper()
            dataset.save()

    def load_one_more(loader):
        load_disk(loader)
        later = migrations.Migration("9999_later", "catalog")
        later.dependencies = [max(key for key in loader.disk_migrations if key[0] == "catalog")]
        later.operations = [migrations.RunPython(shout)]
        loader.disk_migrations["catalog", later.name] = later

    load_disk = MigrationLoader.load_disk
    monkeypatch.setattr(MigrationLoader, "load_disk", load_one_more)
    restore(OLD_BACKUPS[0])
    assert Dataset.objects.get().name == "SIMULATED STUDY"
