import pytest
from django.urls import reverse

from apps.catalog.access import dataset_named
from apps.catalog.models import Trial
from apps.catalog.services import bin as wastebin
from apps.catalog.services import details
from apps.common.errors import ConflictError, RefusedError
from tests import factories


def test_the_log_says_who_changed_what(api, trial):
    api.patch(f"/api/v1/subjects/{trial.subject_id}/", {"age": 31})
    entry = api.get("/api/v1/activity/").json()["results"][0]
    assert (entry["user"], entry["subject"]) == ("owner", trial.subject_id)
    assert entry["text"] == "changed age (years) from nothing to “31.0”"


def test_a_form_does_not_undo_what_someone_else_changed_meanwhile(web, trial):
    subject = trial.subject
    details.update_subject(user=None, subject=subject, age=40)
    seen = {"code": "Sub01", "initial-code": "Sub01", "age": "", "initial-age": "", "sex": "F", "initial-sex": ""}
    assert web.post(reverse("edit-subject", args=[subject.pk]), seen).status_code == 302
    subject.refresh_from_db()
    assert (subject.age, subject.sex) == (40, "F")


@pytest.mark.parametrize("code", ["../x", "a/b", "=1+1", "", ".", "x" * 51])
def test_a_subject_id_must_be_safe_as_a_file_name(trial, code):
    with pytest.raises(RefusedError, match="subject's ID"):
        details.update_subject(user=None, subject=trial.subject, code=code)


def test_a_trial_cannot_take_anothers_name(api, dataset, trial):
    other = factories.add_trial(dataset, number=2)
    response = api.patch(f"/api/v1/trials/{other.pk}/", {"number": 1})
    assert (response.status_code, response.json()["code"]) == (409, "conflict")


def test_correcting_a_channel_renews_the_quality_flags_and_the_stride_parameters(api, trial):
    def peaks():
        strides = api.get(f"/api/v1/labels/{trial.versions.get().pk}/strides/").json()["strides"]
        return {stride["peak_swing_velocity_dps"] for stride in strides}

    gyroscope = trial.signals.filter(kind="gyro")
    api.patch(f"/api/v1/signals/{gyroscope.get(axis='y').pk}/", {"unit": "rad/s"})
    trial.refresh_from_db()
    assert "Odd units" in trial.warnings
    assert None not in peaks()
    details.update_signals(user=None, trial=trial, changes={signal.pk: {"kind": "other"} for signal in gyroscope})
    assert peaks() == {None}


def test_a_deleted_subject_takes_their_trials_along_and_brings_them_back(api, dataset, trial):
    assert api.delete(f"/api/v1/subjects/{trial.subject_id}/").status_code == 204
    assert api.get(f"/api/v1/trials/{trial.pk}/").status_code == 404
    assert [row["name"] for row in api.get(f"/api/v1/datasets/{dataset.pk}/bin/").json()["results"]] == ["Sub01"]
    assert api.post(f"/api/v1/subjects/{trial.subject_id}/restore/").status_code == 200
    assert api.get(f"/api/v1/trials/{trial.pk}/").json()["current_labels"] == trial.versions.get().pk


def test_a_deleted_dataset_is_offered_back_to_its_owner(web, dataset):
    web.post(reverse("delete-dataset", args=[dataset.pk]))
    assert web.get(reverse("trials", args=[dataset.pk])).status_code == 404
    assert reverse("restore-dataset", args=[dataset.pk]) in web.get("/").text
    web.post(reverse("restore-dataset", args=[dataset.pk]))
    assert web.get(reverse("trials", args=[dataset.pk])).status_code == 200


def test_restoring_does_not_displace_a_trial_that_took_the_name(dataset, trial):
    wastebin.delete(user=None, row=trial)
    successor = factories.add_trial(dataset)
    with pytest.raises(ConflictError, match="already a trial named Sub01 WAK_01"):
        wastebin.restore(user=None, model=Trial, pk=trial.pk)
    assert list(Trial.objects.of(dataset)) == [successor]


def test_a_command_does_not_guess_between_namesakes(dataset, cast):
    namesake = details.create_dataset(user=cast["outsider"], name=dataset.name)
    with pytest.raises(RefusedError, match=f"'#{dataset.pk}' or '#{namesake.pk}'"):
        dataset_named(None, dataset.name)
    assert dataset_named(None, f"#{namesake.pk}") == namesake
