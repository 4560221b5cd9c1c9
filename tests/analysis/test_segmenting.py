from dataclasses import replace

import numpy as np
import pytest
from django.urls import reverse

from apps.jobs.models import Job
from apps.labels.history import History
from apps.labels.services import review
from tests import factories
from tests.analysis.recordings import add_walk, analyse


def contacts_s(labels):
    return np.array([event.time_s for event in labels.events if event.event == "IC"])


def test_the_job_finds_the_simulated_contacts_and_says_how(dataset):
    walk = factories.walk()
    trial = factories.add_recording(dataset, replace(walk, activations=None))
    task = analyse(trial, "segment")
    version = trial.versions.get(pk=task.result["version"])
    errors_s = np.abs(contacts_s(walk.labels)[:, None] - contacts_s(version.gait())).min(axis=1)
    assert np.median(errors_s) < 0.04
    assert (version.origin, bool(version.method and version.params and version.software)) == ("method", True)


def test_resegmenting_keeps_the_approved_version_current(trial, owner):
    approved = trial.versions.get(kind="gait")
    review(user=owner, version=approved, verdict="approved")
    analyse(trial, "segment")
    history = History.of(trial, "gait")
    assert (len(history.versions), history.current) == (2, approved)


def test_a_trial_with_nothing_to_segment_from_is_skipped(walk):
    result = analyse(walk, "segment").result
    assert result["outcome"] == "skipped"
    assert "gyroscope" in result["summary"]


def test_a_method_without_its_sensor_fails_that_trial_alone(api, dataset, trial):
    other = add_walk(dataset, number=2)
    method = trial.versions.get(kind="gait").method
    started = api.post("/api/v1/analyses/", {"dataset": dataset.pk, "analysis": "segment", "method": method}, "json")
    factories.run_jobs()
    states = dict(Job.objects.filter(parent=started.json()["id"]).values_list("trial", "state"))
    assert states == {trial.pk: "done", other.pk: "failed"}


def test_the_page_runs_on_the_filtered_trials_only(web, dataset, trial):
    add_walk(dataset, mode="RAMP")
    web.post(reverse("analyze", args=[dataset.pk], query={"mode": "WAK"}), {"method": "auto"})
    assert list(Job.objects.exclude(parent=None).values_list("trial", flat=True)) == [trial.pk]


@pytest.mark.parametrize(
    ("request_body", "named"),
    [
        ({"analysis": "segment", "method": "guess"}, "guess"),
        ({"analysis": "segment", "params": {"speed": 1}}, "speed"),
        ({"analysis": "segment", "filter": {"mode": ["STAIR"]}}, "no trial"),
        ({"analysis": "denoise", "params": {"low_hz": "low"}}, "low_hz"),
        ({"analysis": "onsets", "params": {"signal": "filtered"}}, "denoised"),
        ({"analysis": "onsets", "method": "mlp", "params": {"network": "absent"}}, "absent"),
    ],
)
def test_what_cannot_run_is_refused_before_a_job_starts(api, dataset, walk, request_body, named):
    response = api.post("/api/v1/analyses/", {"dataset": dataset.pk, **request_body}, "json")
    assert (response.status_code, Job.objects.count()) == (400, 0)
    assert named in response.json()["detail"]
