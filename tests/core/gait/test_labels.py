"""Labels, and the strides, phases, Status and order that follow from them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitcore.errors import GaitError
from gaitcore.gait.labels import Event, GaitLabels, Stretch, StretchKind
from gaitcore.gait.order import order_faults
from gaitcore.gait.schemes import LEVEL, RAMP, SCHEMES, STANCE_SWING, scheme_holding
from gaitcore.gait.status import labels_from_status, status_column
from gaitcore.gait.strides import Cover, find_phases, find_strides
from gaitcore.learn.targets import NO_CLASS, Span, classes_at
from gaitcore.signals import Channel
from tests.core.gait.helpers import joined, myo, seeded, walk

schemes = st.sampled_from(list(SCHEMES.values()))
clocks = st.tuples(
    st.sampled_from([27.9, 200.0, 1500.0, 1920.0, 2048.0, 20_000.0]), st.sampled_from([0.0, -1.3, 3600.1])
)


def status_runs(codes):
    return st.lists(st.tuples(st.sampled_from(codes), st.integers(1, 6)), max_size=14)


def column(runs):
    return np.array([code for code, count in runs for _ in range(count)], dtype=str)


@settings(seeded, max_examples=400)
@given(st.data(), schemes, clocks, st.sampled_from([[], [], ["A", "R", "0", "", "nan"]]), st.sampled_from(["", "left"]))
def test_any_status_column_comes_back_exactly(data, scheme, clock, foreign, side):
    status = column(data.draw(status_runs(["NaN", *"12345"[: len(scheme.events)], *foreign])))
    times_s = clock[1] + np.arange(len(status)) / clock[0]
    labels = labels_from_status(status, times_s, scheme, side)
    stored = GaitLabels.from_json(json.loads(json.dumps(labels.to_json())))
    assert stored == labels
    assert status_column(stored, side, times_s).tolist() == status.tolist()


@seeded
@given(clocks, st.lists(st.integers(1, 40), min_size=3, max_size=3))
def test_an_event_rounded_to_the_microsecond_still_begins_at_its_sample(clock, lengths):
    before, stance, swing = lengths
    channel = Channel("any", np.zeros(sum(lengths) + 1), rate_hz=clock[0], start_s=clock[1])
    samples = np.cumsum(lengths).tolist()
    times_s = [round(channel.time_at(sample), 6) for sample in samples]
    labels = GaitLabels(STANCE_SWING, tuple(map(Event, ("IC", "TO", "IC"), times_s)))

    status = status_column(labels, "", channel.times_s)
    classes = classes_at([Span(0, *times_s[:2]), Span(1, *times_s[1:])], channel.times_s)
    assert status.tolist() == ["NaN"] * before + ["1"] * stance + ["2"] * swing + ["NaN"]
    assert classes.tolist() == [NO_CLASS] * before + [0] * stance + [1] * swing + [NO_CLASS]
    assert [channel.index_at(time_s) for time_s in times_s] == samples


@seeded
@given(status_runs(["NaN", "1", "2", "3"]))
def test_no_imported_stride_spans_unlabelled_samples(runs):
    status = column(runs)
    for stride in find_strides(labels_from_status(status, np.arange(len(status)) / 1.0, RAMP)):
        assert "NaN" not in status[round(stride.start_s) : round(stride.end_s)]


def test_a_change_of_status_is_an_event_and_the_recordings_edge_is_not():
    labels = labels_from_status(np.array(list("2211122")), np.arange(7.0), STANCE_SWING)
    assert labels.events == (Event("IC", 2), Event("TO", 5))


def test_unsteady_strides_are_nan_unless_asked_for():
    labels = walk([0, 5, 10], stretches=[Stretch(StretchKind.UNSTEADY, 0, 5)])
    assert status_column(labels, "right", np.arange(11.0)).tolist() == ["NaN"] * 5 + [*"11122", "NaN"]
    assert status_column(labels, "right", np.arange(10.0), with_unsteady=True).tolist() == [*"1112211122"]


def test_simulated_events_survive_a_status_column_to_within_a_sample():
    truth, times_s = myo().labels, myo().channels[0].times_s
    (side,) = truth.sides
    back = labels_from_status(status_column(truth, side, times_s, with_unsteady=True), times_s, LEVEL, side)
    assert [e.event for e in back.events] == [e.event for e in truth.events]
    assert [e.time_s for e in back.events] == pytest.approx([e.time_s for e in truth.events], abs=0.005)


@seeded
@given(st.permutations([*walk([0, 1, 2], "left").events, *walk([0, 1], "right").events]))
def test_the_order_that_events_are_given_in_does_not_matter(events):
    assert GaitLabels(STANCE_SWING, tuple(events)) == joined(walk([0, 1, 2], "left"), walk([0, 1], "right"))


@pytest.mark.parametrize(
    ("events", "stretches", "message"),
    [
        ([Event("HR", 1)], [], "not in the scheme"),
        ([Event("IC", np.nan)], [], "needs a time"),
        ([Event("IC", 1, "both")], [], "side of left, right or blank"),
        ([], [Stretch(StretchKind.EXCLUDED, 2, 2)], "must end after it starts"),
        ([], [Stretch(StretchKind.EXCLUDED, 1, 2, "both")], "side of left, right or blank"),
    ],
)
def test_impossible_labels_are_refused(events, stretches, message):
    with pytest.raises(GaitError, match=message):
        GaitLabels(STANCE_SWING, tuple(events), tuple(stretches))


def test_the_smallest_scheme_that_holds_the_events_is_chosen():
    assert (scheme_holding(["TO"]), scheme_holding(["IC", "FA"])) == (STANCE_SWING, LEVEL)
    with pytest.raises(GaitError, match="No phase scheme"):
        scheme_holding(["MS", "FA"])


def test_an_excluded_stretch_removes_the_stride_and_the_phase_that_it_touches():
    labels = walk([0, 1, 2, 3], stretches=[Stretch(StretchKind.EXCLUDED, 1.1, 1.2)])
    assert [stride.start_s for stride in find_strides(labels)] == [0, 2]
    assert [phase.start_s for phase in find_phases(labels, "right")] == [0, 0.6, 1.6, 2, 2.6]


def test_a_stretch_of_the_other_leg_changes_nothing():
    assert len(find_strides(walk([0, 1, 2], stretches=[Stretch(StretchKind.EXCLUDED, 0, 2, "left")]))) == 2


@seeded
@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 9))), st.integers(0, 25), st.integers(1, 5))
def test_a_cover_agrees_with_checking_each_stretch(spans, start, length):
    stretches = [Stretch(StretchKind.EXCLUDED, first, first + lasts) for first, lasts in sorted(spans)]
    expected = any(each.start_s < start + length and each.end_s > start for each in stretches)
    assert Cover(stretches).overlaps(start, start + length) == expected


def test_deleting_any_one_event_leaves_a_possible_order():
    truth = myo().labels
    for index in range(12, 24):
        assert order_faults(replace(truth, events=truth.events[:index] + truth.events[index + 1 :])) == []


def test_an_event_dragged_past_its_neighbour_is_a_fault_that_names_the_place():
    labels = walk(range(5))
    moved = replace(labels, events=tuple(replace(e, time_s=2.05) if e.time_s == 1.6 else e for e in labels.events))
    assert "TO at 2.600 s cannot follow TO at 2.050 s on the right leg" in str(order_faults(moved)[0])


def test_two_events_at_one_time_are_a_fault():
    assert "both at 1.000 s" in str(order_faults(GaitLabels(STANCE_SWING, (Event("IC", 1), Event("TO", 1))))[0])
