from dataclasses import replace

import pytest

from apps.catalog.services.details import create_dataset
from apps.common.errors import ConflictError, NotFoundError, RefusedError
from apps.labels.history import History
from apps.labels.models import Origin
from apps.learning import services
from apps.learning.applying import apply_model
from tests import factories
from tests.core.learn import toy
from tests.learning.conftest import finished


@pytest.fixture
def other(owner):
    return create_dataset(user=owner, name="Other")


def add_unlabelled(dataset, recording, subject="New", **naming):
    return factories.add_recording(dataset, replace(recording, labels=None), subject, **naming)


def test_a_model_labels_a_new_subject_at_another_rate_for_review(experiment, other, owner):
    truth = toy.walk(rate_hz=540, side="left")
    trial = add_unlabelled(other, truth)
    job = finished(apply_model(user=owner, model=experiment.model, dataset=other))
    version = History.of(trial, "gait").to_review
    assert job.tally() == "1 labelled"
    assert (version.origin, version.method, version.details["notes"]) == (Origin.MODEL, f"model {experiment.pk}", [])
    assert toy.times_of(version.gait(), "TO") == pytest.approx(toy.times_of(truth.labels, "TO"), abs=0.05)
    with pytest.raises(ConflictError, match="has labelled trials"):
        services.delete(user=owner, row=experiment)


def test_labels_of_a_training_subject_carry_a_warning_and_displace_nothing_imported(experiment, study, dataset, owner):
    added = add_unlabelled(dataset, toy.walk(seed=5), "SubA", mode="STAIR")
    finished(apply_model(user=owner, model=experiment.model, dataset=dataset))
    seen, mode = added.versions.get().details["notes"]
    assert "was in the model's training data" in seen
    assert "no STAIR trial" in mode
    assert History.of(study[0], "gait").current.origin == Origin.IMPORTED


def test_a_training_recording_is_recognised_under_another_name(experiment, other, owner):
    trial = add_unlabelled(other, toy.study()["B1"])
    finished(apply_model(user=owner, model=experiment.model, dataset=other))
    assert "This subject was in" in trial.versions.get().details["notes"][0]


def test_a_missing_channel_is_refused_by_name(experiment, other, owner):
    add_unlabelled(other, replace(toy.walk(), channels=toy.walk().channels[1:]))
    with pytest.raises(RefusedError, match="New WAK_01 has no EMG of soleus"):
        apply_model(user=owner, model=experiment.model, dataset=other)
    add_unlabelled(other, toy.walk(seed=1), number=2)
    job = finished(apply_model(user=owner, model=experiment.model, dataset=other))
    assert job.tally() == "1 labelled"
    assert "no EMG of soleus" in job.tasks.get(state="failed").error


def test_a_trial_without_walking_gets_no_version(experiment, other, owner):
    trial = add_unlabelled(other, toy.walk(seconds=0, standing_s=8))
    job = finished(apply_model(user=owner, model=experiment.model, dataset=other))
    assert "No walking" in job.tasks.get().error
    assert not trial.versions.exists()


def test_an_outsider_cannot_use_a_model_on_their_own_dataset(experiment, cast):
    own = create_dataset(user=cast["outsider"], name="Mine")
    with pytest.raises(NotFoundError):
        apply_model(user=cast["outsider"], model=experiment.model, dataset=own)
