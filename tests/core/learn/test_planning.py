import json
from dataclasses import replace

import pytest

from gaitcore.errors import GaitError
from gaitcore.gait.labels import GaitLabels, Stretch, StretchKind
from gaitcore.gait.schemes import LEVEL, STANCE_SWING
from gaitcore.learn.experiment import prepare
from gaitcore.learn.grids import plan_grid
from gaitcore.learn.inputs import inputs_of
from gaitcore.learn.planning import Plan, Trial, make_plan
from gaitcore.learn.setup import Setup
from tests.core.learn.toy import study, walk


def plan_of(recordings, **setup):
    return prepare(recordings, Setup(**setup))[0]


def trials_of(recordings):
    """Trials whose channels have no samples to read."""
    return [
        Trial(name, each.subject, name, [replace(c, samples=None) for c in each.channels], each.labels)
        for name, each in recordings.items()
    ]


def sideless(labels):
    return GaitLabels(labels.scheme, tuple(replace(event, side="") for event in labels.events))


def test_a_plan_needs_no_samples_and_survives_json():
    plan = make_plan(trials_of(study()), Setup())
    assert Plan.from_json(json.loads(json.dumps(plan.to_json()))) == plan


def test_no_subject_is_on_both_sides_of_a_subject_split():
    folds = plan_of(study()).folds
    assert [{entry.key for entry in fold.test} for fold in folds] == [{"A1", "A2"}, {"B1", "B2"}, {"C1", "C2"}]
    for fold in folds:
        assert fold.subject not in {entry.subject for entry in fold.train + fold.spare}
        assert not set(fold.spare) & set(fold.train)


def test_a_trial_split_trains_on_the_same_subjects_other_trials():
    plan = plan_of(study("AB", 3) | study("C", 1), split="trial")
    assert len(plan.folds) == 6
    assert [entry.key for entry in plan.folds[1].train] == ["A1", "A3"]
    assert "C C1" in plan.notes[0]


def test_left_and_right_legs_are_matched_relative_to_the_labelled_leg():
    plan = plan_of({"a": walk("A", side="left"), "b": walk("B")})
    assert [entry.leg for entry in plan.entries] == ["left", "right"]
    assert plan.inputs == ("soleus", "tibialis anterior", "vastus lateralis")


def test_the_other_legs_muscles_are_separate_inputs():
    left, right = walk(side="left").channels[0], walk().channels[0]
    assert inputs_of([left, right], "left") == {"soleus": left, "opposite soleus": right}


def test_channels_without_a_muscle_or_sharing_one_go_by_name():
    soleus = walk().channels[0]
    channels = [replace(soleus, name="sEMG:electrode1", place=""), replace(soleus, name="SOL a"), soleus]
    assert list(inputs_of(channels, "right")) == ["electrode1", "sol a", "soleus"]


def test_labels_without_a_side_belong_to_the_leg_that_wore_the_sensors():
    recordings = {name: replace(each, labels=sideless(each.labels)) for name, each in study(side="left").items()}
    assert {(entry.leg, entry.side) for entry in plan_of(recordings).entries} == {("left", "")}


def test_labels_without_a_side_need_a_leg_where_both_are_wired():
    other = walk(side="left").channels
    recordings = {n: replace(r, channels=r.channels + other, labels=sideless(r.labels)) for n, r in study().items()}
    with pytest.raises(GaitError, match="choose a leg"):
        plan_of(recordings)
    assert len(plan_of(recordings, leg="left").inputs) == 6


def test_a_muscle_that_one_trial_lacks_is_dropped_by_default_and_refused_by_name():
    recordings = study()
    recordings["B2"] = replace(recordings["B2"], channels=recordings["B2"].channels[1:])
    assert "soleus" not in plan_of(recordings).inputs
    with pytest.raises(GaitError, match="B B2 has no EMG of soleus"):
        plan_of(recordings, channels=("Soleus",))


def test_all_phases_leaves_out_trials_of_another_scheme():
    recordings = study()
    events = tuple(event for event in recordings["A1"].labels.events if event.event in STANCE_SWING.events)
    recordings["A1"] = replace(recordings["A1"], labels=GaitLabels(STANCE_SWING, events))
    plan = plan_of(recordings, target="phases")
    assert (plan.scheme, len(plan.entries)) == (LEVEL, 5)
    assert len(plan_of(recordings).entries) == 6


UNSTEADY = replace(walk().labels, stretches=(Stretch(StretchKind.UNSTEADY, 0, 9),))


@pytest.mark.parametrize(
    ("recordings", "setup", "reason"),
    [
        ({}, {}, "No trial was chosen"),
        (study("A"), {}, "at least two subjects"),
        (study(trials=1), {"split": "trial"}, "at least two trials"),
        ({"a": replace(walk(), labels=None)}, {}, "no gait labels: A a"),
        ({"a": replace(walk(), labels=UNSTEADY)}, {}, "no steady phases"),
        ({"a": replace(walk(), channels=())}, {}, "no EMG"),
        (study(), {"leg": "left"}, "no steady phases of the left leg"),
        (study(rate_hz=50), {}, "100 Hz or more"),
        (study(), {"split": "random"}, "split must be one of subject, trial"),
        (study(), {"recipe": "magic"}, "Choose from: context, features, envelope"),
        (study(), {"params": {"offsets": 0}}, "offsets must be at least 2"),
    ],
)
def test_an_impossible_request_is_refused_with_its_reason(recordings, setup, reason):
    with pytest.raises(GaitError, match=reason):
        plan_of(recordings, **setup)


def test_settings_reach_the_set_up_and_the_recipe():
    setup = Setup().with_settings({"seed": "7", "channels": "soleus, opposite soleus", "causal": "yes"}).checked()
    assert (setup.seed, setup.channels, setup.params["causal"]) == (7, ("soleus", "opposite soleus"), True)
    with pytest.raises(GaitError, match="seed must be"):
        Setup().with_settings({"seed": "-1"})


def test_grids_vary_one_thing_over_the_same_folds():
    trials = trials_of(study())
    sensors = plan_grid(trials, Setup(), "sensors")
    assert {title: plan.inputs for title, plan in sensors.items()} == {
        "All muscles": ("soleus", "tibialis anterior", "vastus lateralis"),
        "Thigh": ("vastus lateralis",),
        "Shank": ("soleus", "tibialis anterior"),
        "Tibialis alone": ("tibialis anterior",),
    }
    assert len({plan.setup.params["processing"] for plan in plan_grid(trials, Setup(), "processing").values()}) == 8
    assert list(plan_grid(trials, Setup(), "classifier")) == ["LDA", "SVM"]
    first, *others = plan_grid(trials, Setup(), "recipes").values()
    assert all((plan.folds, plan.scheme) == (first.folds, first.scheme) for plan in others)


def test_a_grid_of_one_set_up_is_refused():
    with pytest.raises(GaitError, match="only one sensor set-up"):
        plan_grid(trials_of(study()), Setup(channels=("vastus lateralis",)), "sensors")
