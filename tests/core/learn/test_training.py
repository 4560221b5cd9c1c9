import json
from dataclasses import replace

import numpy as np
import pytest
from sklearn.svm import SVC

from gaitcore.errors import GaitError
from gaitcore.gait.labels import GaitLabels
from gaitcore.gait.order import order_faults
from gaitcore.learn.experiment import cross_validate, prepare
from gaitcore.learn.fitting import Examples, fit_svm
from gaitcore.learn.recipes import RECIPES, make_recipe
from gaitcore.learn.recipes.envelope import PROCESSINGS
from gaitcore.learn.recipes.features import FeaturesRecipe
from gaitcore.learn.setup import Setup
from gaitcore.learn.summary import summarize
from gaitcore.learn.training import run_fold
from tests.core.learn.emg_walk import read_emg_walk, with_noise
from tests.core.learn.toy import QUICK, study, walk
from tests.shared import DATA, needs_recordings


def first_fold(recordings, setup=None, cache=None):
    plan, source = prepare(recordings, setup or Setup(params=QUICK), cache)
    return run_fold(plan, 0, source)


def weights(result):
    return np.concatenate([array.ravel() for array in result.model.classifier.to_arrays().values()])


def with_samples(recording, change):
    return replace(recording, channels=tuple(c.with_samples(change(c.samples.copy())) for c in recording.channels))


@pytest.mark.parametrize("recipe", [method.name for method in RECIPES])
def test_every_recipe_learns_an_unseen_subject_despite_gaps_and_a_flat_channel(recipe):
    recordings = study()
    for name, each in recordings.items():
        flat = replace(each.channels[0], name="dead", place="", samples=np.full(4000, 3.0))
        gapped = with_samples(each, lambda x: np.where(np.isin(np.arange(4000) // 20, (90, 92)), np.nan, x))
        recordings[name] = replace(each, channels=(*gapped.channels, flat))
    plan, source = prepare(recordings, Setup(recipe, QUICK, "stance-swing", "subject"))
    result = run_fold(plan, 0, source)
    summary = summarize(plan, [json.loads(json.dumps(result.scores, allow_nan=False))])
    assert summary["accuracy"]["mean"] > 0.9
    assert summary["events"]["TO"]["f1"] > 0.9
    assert [order_faults(result.predictions[name]) for name in ("A1", "A2")] == [[], []]


@pytest.mark.parametrize("processing", PROCESSINGS)
def test_every_processing_keeps_the_bursts(processing):
    recipe = make_recipe("envelope", {"processing": processing})
    steady = walk().channels[0].with_samples(np.random.default_rng(0).normal(size=4000) * np.repeat([1, 10], 2000))
    track = recipe.track([steady], 500)
    assert track.values.shape == (800, 5)
    assert np.abs(track.values[450:]).mean() / np.abs(track.values[:350]).mean() == pytest.approx(10, rel=0.15)


def test_the_same_seed_gives_the_same_result_with_or_without_the_cache(tmp_path):
    plain, filling, cached = (first_fold(study(), cache=cache) for cache in (None, tmp_path, tmp_path))
    assert plain.scores == filling.scores == cached.scores
    assert np.array_equal(weights(plain), weights(cached))
    assert not np.array_equal(weights(plain), weights(first_fold(study(), Setup(params=QUICK, seed=1))))


def test_column_order_and_units_do_not_matter():
    shuffled = study()
    for name in ("B1", "B2"):
        shuffled[name] = with_samples(
            replace(shuffled[name], channels=shuffled[name].channels[::-1]), lambda x: x / 1024
        )
    assert np.array_equal(weights(first_fold(study())), weights(first_fold(shuffled)))


@pytest.mark.parametrize("recipe", ["context", "features"])
def test_nothing_of_the_held_out_subject_reaches_the_model(recipe):
    setup = Setup(recipe, QUICK, split="subject")
    changed = study() | {"A1": walk("A", 1, seconds=5), "A2": walk("A", 2, seconds=11)}
    assert np.array_equal(weights(first_fold(study(), setup)), weights(first_fold(changed, setup)))


def test_a_held_out_trials_labels_do_not_reach_the_model():
    changed = study()
    changed["A1"] = replace(changed["A1"], labels=GaitLabels(walk().labels.scheme, walk().labels.events[4:]))
    first, second = (first_fold(recordings, Setup("features")) for recordings in (study(), changed))
    assert np.array_equal(weights(first), weights(second))
    assert first.scores != second.scores


def test_no_training_window_overlaps_the_tenth_that_is_scored_as_learned(monkeypatch):
    trained_s = []

    def spy(recipe, track, frames, rng):
        trained_s.extend(track.times_s[frames])
        return recipe.rows(track, frames)

    monkeypatch.setattr(FeaturesRecipe, "training_rows", spy)
    recordings = study("AB", 1, seconds=30)
    scores = first_fold(recordings, Setup("features", split="subject")).scores
    kept_back_s = 0.04 * np.sum(scores["learned"]["B"])
    assert kept_back_s == pytest.approx(3, abs=0.1)
    assert max(trained_s) + 0.2 < recordings["B1"].labels.events[-1].time_s - kept_back_s


def test_empty_emg_is_refused_with_the_reason():
    recordings = {name: with_samples(each, lambda x: x * np.nan) for name, each in study("AB").items()}
    with pytest.raises(GaitError, match="too little to train on"):
        first_fold(recordings)


@pytest.mark.parametrize("recipe", [method.name for method in RECIPES])
def test_a_trial_too_short_for_a_window_does_no_harm(recipe):
    recordings = study("AB")
    recordings["A2"] = with_samples(recordings["A2"], lambda x: x[:2])
    result = first_fold(recordings, Setup(recipe, {"most_examples": 500}, split="subject"))
    assert result.predictions["A2"].events == ()


@pytest.mark.parametrize("count", [2, 4])
def test_the_saved_svm_votes_as_scikit_learn_does(count):
    rng = np.random.default_rng(0)
    classes = rng.integers(count, size=400)
    rows = (rng.normal(size=(400, 3)) + classes[:, None]).astype(np.float32)
    ours = fit_svm(Examples(rows[:200], classes[:200], 0, print), penalty=1)
    assert np.array_equal(ours.predict(rows), SVC(gamma=1 / 3).fit(rows[:200], classes[:200]).predict(rows))


@pytest.mark.parametrize("classifier", ["lda", "svm"])
def test_features_tell_five_phases_for_each_subject(classifier):
    summary = cross_validate(study("AB", 3), Setup("features", {"classifier": classifier}))
    assert len(summary["phases"]) == 5
    assert [each["learned"] > each["baseline"] + 0.3 for each in summary["subjects"]] == [True, True]


@needs_recordings
@pytest.mark.slow
def test_the_default_recipe_is_accurate_on_real_unseen_subjects():
    summary = cross_validate(read_emg_walk(DATA / "emg-walk"), Setup())
    assert summary["folds"] == 18
    assert summary["accuracy"]["mean"] >= 0.94
    for event in summary["events"].values():
        assert event["mae_ms"] <= 35
        assert event["f1"] >= 0.9


@needs_recordings
@pytest.mark.slow
def test_noise_in_place_of_the_emg_scores_no_better_than_the_commonest_class():
    summary = cross_validate(with_noise(read_emg_walk(DATA / "emg-walk")), Setup())
    assert summary["accuracy"]["mean"] <= summary["baseline"]["mean"]
