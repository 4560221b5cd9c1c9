from dataclasses import replace

import pytest

from apps.catalog import store
from apps.catalog.models import Trial
from apps.catalog.services import bin as wastebin
from apps.common.errors import ConflictError
from apps.jobs import services as jobs
from apps.jobs.models import Job, Queue, State
from apps.jobs.running import run_job
from apps.jobs.services import cancel
from apps.labels.models import LabelVersion, Verdict
from apps.labels.services import review, save_edit
from apps.learning import services
from apps.learning.models import Experiment
from apps.upkeep.erasure.services import erase_subject
from gaitcore.errors import GaitError
from gaitcore.learn.setup import Setup
from tests import factories
from tests.learning.conftest import QUICK, finished


def test_an_experiment_is_a_task_per_fold_and_a_final_model_on_the_training_queue(started):
    tasks = started.job.tasks.order_by("id")
    assert [task.title for task in tasks] == ["SubA left out", "SubB left out", "SubC left out", "Final model"]
    assert {task.queue for task in tasks} == {Queue.TRAINING}
    done = finished(started)
    assert done.summary["accuracy"]["mean"] > 0.9
    assert done.model.load().subjects == ("SubA", "SubB", "SubC")
    assert list(store.scratch().iterdir()) == []


def test_held_out_predictions_are_not_label_versions(experiment, study):
    assert all(pin.prediction["events"] for pin in experiment.pins.all())
    assert LabelVersion.objects.count() == len(study)


def test_running_again_gives_the_same_result_after_edits_and_corrections(experiment, study, owner):
    trial, version = study[0], study[0].versions.get()
    save_edit(
        user=owner, trial=trial, parent=version, labels=replace(version.gait(), events=version.gait().events[10:])
    )
    trial.signals.update(place="deltoid", kind="other")
    again = finished(services.repeat(user=owner, experiment=experiment))
    assert again.pk != experiment.pk
    assert again.summary == experiment.summary


def test_a_retry_after_cancelling_repeats_no_finished_fold(started, owner):
    first = started.job.tasks.order_by("id").first()
    run_job(first.pk)
    kept = started.folds.get()
    jobs.cancel(user=owner, job=started.job)
    assert finished(started).summary is None
    jobs.retry(user=owner, job=started.job)
    run_job(first.pk)
    assert finished(started).summary["folds"] == 3
    assert started.folds.first() == kept
    assert Job.objects.get(pk=first.pk).attempts == 1


def test_a_binned_trial_stops_the_folds_until_it_is_restored(started, study, owner):
    wastebin.delete(user=owner, row=study[2])
    assert finished(started).job.state == State.FAILED
    assert "SubB WAK_01, which this experiment uses, has been deleted" in started.job.tasks.first().error
    wastebin.restore(user=owner, model=type(study[2]), pk=study[2].pk)
    jobs.retry(user=owner, job=started.job)
    assert finished(started).job.state == State.DONE


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        ({"setup": Setup(channels=("deltoid",))}, "SubA WAK_01 has no EMG of deltoid"),
        ({"labels": "approved"}, "no gait labels"),
        ({"labels": "best"}, "labels must be one of"),
    ],
)
def test_an_impossible_request_starts_nothing(study, dataset, owner, request_, reason):
    with pytest.raises(GaitError, match=reason):
        services.start_experiment(user=owner, dataset=dataset, **request_)
    assert not Job.objects.exists()


def test_approved_only_pins_the_approved_versions(study, dataset, owner):
    for trial in study[::2]:
        review(user=owner, version=trial.versions.get(), verdict=Verdict.APPROVED)
    experiment = services.start_experiment(user=owner, dataset=dataset, setup=QUICK, labels="approved")
    assert [pin.trial for pin in experiment.pins.all()] == study[::2]
    assert experiment.reference["text"].endswith("3 imported; 3 approved.")
    assert experiment.reference["measure"] == "Accuracy"


def test_lda_and_svm_give_five_phases_per_subject_on_segmented_myo_trials(dataset, owner):
    for subject in (1, 2):
        for mode, number in (("WAK", 1), ("WAK", 2), ("RAMP", 1), ("RAMP", 2)):
            factories.add_trial(dataset, subject, mode, number)
    comparison = finished(services.start_comparison(user=owner, dataset=dataset, grid="classifier"))
    assert {each.title for each in comparison.experiments.all()} == {"LDA", "SVM"}
    for experiment in comparison.experiments.all():
        assert len(experiment.summary["phases"]) == 5
        assert [row["learned"] > row["baseline"] + 0.2 for row in experiment.summary["subjects"]] == [True, True]
        assert experiment.reference["measure"] == "Agreement"
        assert "agreement with csav" in experiment.reference["caveat"]


def test_the_latest_results_take_one_query(experiment, dataset, owner, django_assert_num_queries):
    services.repeat(user=owner, experiment=experiment)
    with django_assert_num_queries(1):
        latest = [(each.title, each.summary["folds"]) for each in Experiment.objects.latest_results(dataset)]
    assert latest == [(experiment.title, 3)]


def test_only_an_experiment_that_has_ended_can_be_deleted(started, owner):
    with pytest.raises(ConflictError, match="still running"):
        services.delete(user=owner, row=started)
    services.delete(user=owner, row=finished(started))
    assert not Experiment.objects.exists()
    assert not Job.objects.exists()


def test_erasing_a_subject_takes_only_the_experiments_that_used_them(experiment, study, dataset, owner):
    others = Trial.objects.exclude(subject=study[0].subject)
    kept = services.start_experiment(user=owner, dataset=dataset, trials=others)
    services.start_comparison(user=owner, dataset=dataset, grid="classifier")
    for job in Job.objects.top_level().open():
        cancel(user=owner, job=job)
    assert erase_subject(user=owner, subject=study[0].subject, confirmation="SubA").experiments == 3
    assert list(Experiment.objects.all()) == [kept]
    assert not Job.objects.filter(title__contains="SubA").exists()
    dataset.delete()
    assert not Experiment.objects.exists()
