import json
import shutil
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.catalog import store
from apps.catalog.models import Signal, Trial
from apps.catalog.services.details import update_trial
from apps.exchange.models import Upload
from apps.labels.models import LabelVersion
from tests import factories
from tests.exchange.studies import data_rows, import_path, label_rows, write_sheet, write_study, zipped


@pytest.fixture
def study(tmp_path, dataset):
    return write_study(tmp_path / "study", labelled=[2])


def names(dataset):
    return [str(trial) for trial in Trial.objects.of(dataset)]


def test_a_study_is_stored_and_what_came_without_labels_is_segmented(dataset, study):
    job = import_path(zipped(study))
    first, second = Trial.objects.of(dataset)
    assert (job.state, job.tally()) == ("done", "2 imported")
    assert (first.gait.current.method, second.gait.current.origin) == ("csav", "imported")
    assert first.gait.sides == second.gait.sides == "left"
    assert (first.subject.age, first.subject.extra) == (21, [["Sport", "=runner"]])
    assert store.read(first.sources.get().file) == (study / "Sub01/Data/Sub01_WAK_01.csv").read_bytes()


def test_importing_again_adds_nothing_even_after_a_rename(dataset, study):
    import_path(study)
    update_trial(user=None, trial=Trial.objects.first(), number=7)
    before = [model.objects.count() for model in (Trial, Signal, LabelVersion)]
    assert import_path(zipped(study)).tally() == "2 already there"
    assert [model.objects.count() for model in (Trial, Signal, LabelVersion)] == before


def test_the_same_trial_in_another_format_is_the_same_trial(dataset, study, tmp_path):
    import_path(study)
    assert import_path(write_study(tmp_path / "again", "xls", labelled=[2])).tally() == "2 already there"


def test_other_samples_under_a_trials_name_are_reported_and_change_nothing(dataset, study):
    import_path(study)
    before = list(Signal.objects.values_list("file"))
    write_sheet(study / "Sub01/Data/Sub01_WAK_01.csv", data_rows(seed=9))
    job = import_path(study)
    assert job.state == "failed"
    assert "Sub01 WAK_01 is already here with other samples" in job.tasks.get(state="failed").error
    assert list(Signal.objects.values_list("file")) == before


def test_other_labels_for_a_labelled_trial_are_reported(dataset, study):
    import_path(study)
    write_sheet(study / "Sub02/Label/Sub02_WAK_01_Label.csv", label_rows(data_rows(2), ("1",) * 120 + ("2",) * 80))
    assert "other gait events" in import_path(study).tasks.get(state="failed").error
    assert LabelVersion.objects.count() == 2


def test_a_label_file_that_comes_later_joins_its_trial(dataset, study):
    import_path(study)
    write_sheet(study / "Sub01/Label/Sub01_WAK_01_Label.csv", label_rows(data_rows(1)))
    assert "1 given labels" in import_path(study).tally()
    assert Trial.objects.first().gait.current.origin == "imported"


def test_one_bad_file_is_named_by_row_and_column_and_stops_no_other(dataset, study):
    rows = data_rows(1)
    rows[411][11] = "12.4.1"
    write_sheet(study / "Sub01/Data/Sub01_WAK_01.csv", rows)
    job = import_path(study)
    problem = job.tasks.get(state="failed").result["problem"]
    assert (problem["file"], problem["row"], problem["column"]) == (
        "Sub01/Data/Sub01_WAK_01.csv",
        412,
        "sEMG:electrode5",
    )
    assert "12.4.1" in problem["cause"]
    assert (job.state, names(dataset)) == ("failed", ["Sub02 WAK_01"])


def test_a_trial_with_a_bad_label_file_is_not_half_imported(dataset, study):
    (study / "Sub02/Label/Sub02_WAK_01_Label.csv").write_text("Time,Nothing\n0,1\n")
    import_path(study)
    assert names(dataset) == ["Sub01 WAK_01"]
    assert Signal.objects.count() == 14


def test_a_label_file_without_data_is_in_the_report(dataset, study):
    shutil.rmtree(study / "Sub02/Data")
    assert "Data file is missing" in import_path(study).tasks.get(state="failed").error


def test_details_that_differ_are_noted_and_not_overwritten(dataset, study):
    dataset.subjects.create(code="Sub01", age=55)
    job = import_path(study)
    subject = dataset.subjects.get(code="Sub01")
    assert (subject.age, subject.height_m) == (55, 1.7)
    assert "55" in job.result["notes"][0]


def test_one_file_of_a_study_brings_its_label_file(dataset, study):
    import_path(study / "Sub02/Data/Sub02_WAK_01.csv")
    assert Trial.objects.get().gait.current.origin == "imported"


def test_single_recordings_are_numbered_in_order_and_only_once(dataset, tmp_path):
    for seed, name in enumerate(["a", "b"], 1):
        write_sheet(tmp_path / "loose" / f"{name}.csv", data_rows(seed))
    import_path(tmp_path / "loose", subject="P7", mode="ramp")
    assert import_path(tmp_path / "loose", subject="P7", mode="ramp").tally() == "2 already there"
    assert [(str(t), t.sources.get().name) for t in Trial.objects.all()] == [
        ("P7 RAMP_01", "a.csv"),
        ("P7 RAMP_02", "b.csv"),
    ]


def test_a_folder_without_recordings_is_refused(dataset, tmp_path):
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes/plot.png").write_bytes(b"\x89PNG")
    assert "No recording was found among plot.png" in import_path(tmp_path / "notes").error


def test_limits_are_those_of_the_settings(dataset, study, settings):
    settings.LIMIT_CHANNELS = 10
    assert "10" in import_path(study).tasks.first().error
    settings.LIMIT_UNPACKED_FILES = 2
    assert "limit of 2 files" in import_path(zipped(study)).error


def upload(api, dataset, route, files, **more):
    files = [SimpleUploadedFile(name, content) for name, content in files.items()]
    response = api.post(f"/api/v1/{route}/", {"dataset": dataset.pk, "files": files, **more}, format="multipart")
    factories.run_jobs()
    return response


def test_the_api_imports_a_zip_and_leaves_no_staged_file(api, dataset, study, data_folder):
    job = upload(api, dataset, "imports", {"study.zip": zipped(study).read_bytes()}).json()
    assert api.get(f"/api/v1/jobs/{job['id']}/").json()["state"] == "done"
    assert len(names(dataset)) == 2
    assert not list((data_folder / "uploads").iterdir())


def test_the_api_takes_a_mapping(api, dataset):
    mapping = json.dumps({"rate_hz": 50, "columns": {"a": {"kind": "emg", "scale": 2}}})
    upload(api, dataset, "imports", {"x.csv": b"a,b\n1,2\n3,4\n5,6\n"}, mapping=mapping, subject="S1")
    channel = Trial.objects.get().channels()[0]
    assert (channel.kind, channel.rate_hz, channel.samples.tolist()) == ("emg", 50, [2, 6, 10])


@pytest.mark.parametrize("path", ["../escape.csv", "/etc/escape.csv", "a/../../escape.csv", "C:\\escape.csv"])
def test_a_path_that_escapes_is_refused_and_leaves_nothing(api, dataset, data_folder, path):
    response = upload(api, dataset, "imports", {"ok.csv": b"1", "x.csv": b"1"}, paths=["ok.csv", path])
    assert response.status_code == 400
    assert not list(data_folder.rglob("*.csv"))


def test_an_archive_that_escapes_is_refused(api, dataset, tmp_path, data_folder):
    with zipfile.ZipFile(tmp_path / "bad.zip", "w") as archive:
        archive.writestr("../../escape.csv", "1")
    job = upload(api, dataset, "imports", {"bad.zip": (tmp_path / "bad.zip").read_bytes()}).json()
    assert "leads out of the archive" in api.get(f"/api/v1/jobs/{job['id']}/").json()["error"]
    assert not list(data_folder.rglob("escape.csv"))


def test_an_upload_past_the_limit_is_refused_with_the_limit(api, dataset, settings):
    settings.LIMIT_UPLOAD_BYTES = 1000
    response = upload(api, dataset, "imports", {"x.csv": b"1" * 2000})
    assert (response.status_code, Upload.objects.count()) == (413, 0)
    assert "up to 1,000 bytes" in response.json()["detail"]


def test_a_preview_stores_nothing_and_a_saved_mapping_is_offered_again(api, dataset):
    def previewed(content):
        created = upload(api, dataset, "uploads", {"x.csv": content}).json()
        return created["id"], api.get(f"/api/v1/uploads/{created['id']}/").json()["preview"]["groups"][0]

    first, group = previewed(b"a,b\n1,2\n3,4\n")
    assert "rate" in group["error"]
    assert (Trial.objects.count(), store.root().exists()) == (0, False)
    choices = {"mappings": {group["key"]: {"rate_hz": 59}}, "files": {"x.csv": {"subject": "S1"}}, "remember": True}
    api.post(f"/api/v1/uploads/{first}/import/", choices)

    second, group = previewed(b"a,b\n5,6\n7,8\n9,0\n")
    assert [channel["rate_hz"] for channel in group["channels"]] == [59, 59]
    api.post(f"/api/v1/uploads/{second}/import/", {"files": {"x.csv": {"subject": "S1"}}})
    factories.run_jobs()
    assert names(dataset) == ["S1 WAK_01", "S1 WAK_02"]
