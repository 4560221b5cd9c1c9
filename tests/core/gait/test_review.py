"""Agreement between label versions, and the doubts that order the review queue."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitcore.gait.agreement import compare_events, pair_times
from gaitcore.gait.doubts import find_doubts
from gaitcore.gait.labels import GaitLabels, Stretch
from gaitcore.gait.schemes import CONTACT, LEVEL
from tests.core.gait.helpers import joined, myo, run, seeded, step32, walk

some_times = st.lists(st.integers(0, 60), unique=True, max_size=15)


def test_the_nearest_times_pair_first():
    assert pair_times([1.0, 1.1, 5.0], [1.09, 3.0], 0.15) == [(1.1, 1.09)]


@seeded
@given(some_times, some_times, st.integers(0, 8))
def test_pairs_are_one_to_one_and_leave_no_couple_within_the_tolerance(reference, other, tolerance):
    pairs = pair_times(reference, other, tolerance)
    assert all(abs(a - b) <= tolerance for a, b in pairs)
    left, right = set(reference) - {a for a, _ in pairs}, set(other) - {b for _, b in pairs}
    assert len(reference) - len(left) == len(other) - len(right) == len(pairs)
    assert all(abs(a - b) > tolerance for a in left for b in right)


def test_comparison_counts_and_errors():
    contacts, toe_offs = compare_events(walk([1, 2, 3]), replace(walk([1.03, 1.99, 3.5]), scheme=LEVEL))
    assert (contacts.event, toe_offs.event, contacts.missed, contacts.extra) == ("IC", "TO", (3,), (3.5,))
    assert (contacts.bias_ms, contacts.mae_ms) == pytest.approx((10, 20))


def test_a_blank_side_matches_either_but_left_never_matches_right():
    assert len(compare_events(walk([1, 2], "left"), walk([1, 2], ""))[0].pairs) == 2
    contacts = compare_events(walk([1, 2], "left"), walk([1, 2], "right"))[0]
    assert (contacts.pairs, contacts.bias_ms, contacts.mae_ms) == ((), None, None)


@pytest.mark.parametrize(("method", "trial"), [("csav", myo), ("stairs", lambda: myo("STAIR")), ("footswitch", step32)])
def test_good_labels_raise_no_doubt(method, trial):
    assert find_doubts(run(method, trial().channels).labels, trial().labels) == []


def test_a_gradual_change_of_pace_raises_no_doubt():
    assert find_doubts(walk(np.cumsum(np.linspace(0.9, 1.8, 40)))) == []


def test_no_strides_is_the_worst_doubt():
    assert [(doubt.time_s, doubt.weight) for doubt in find_doubts(GaitLabels(LEVEL))] == [(None, 1)]


def test_a_missed_stride_comes_before_an_odd_time():
    missed, odd = find_doubts(walk([0, 1, 2, 3.5, 4.5, 5.5, 7.5, 8.5, 9.5]))
    assert (missed.time_s, odd.time_s) == (5.5, 2)
    assert "missed" in missed.reason
    assert "Odd stride time" in odd.reason


def test_a_lost_toe_off_is_a_missed_stride_unless_the_stretch_is_excluded():
    whole = walk(range(6))
    broken = replace(whole, events=tuple(event for event in whole.events if event.time_s != 2.6))
    assert [doubt.time_s for doubt in find_doubts(broken)] == [2]
    assert find_doubts(replace(broken, stretches=(Stretch.pause(2, 3),))) == []


def test_swapped_stance_and_swing_are_doubted():
    assert "Odd stance share" in find_doubts(walk(range(5), stance=0.35))[0].reason


def test_many_atypical_strides_are_doubted():
    (doubt,) = find_doubts(replace(walk(range(5)), scheme=CONTACT))
    assert "4 of 4 right strides are atypical" in doubt.reason


def test_a_reference_counts_only_where_and_for_the_leg_that_it_covers():
    both = joined(walk(range(10), "right"), walk(np.arange(10) + 0.5, "left"))
    assert find_doubts(both, walk([3, 4, 5], "right")) == []
    assert find_doubts(both, walk([3, 4, 5], "")) == []
    assert (
        find_doubts(both, walk([3.3, 4.3], "right"))[0].reason
        == "right IC disagrees with the reference: 2 missed, 1 extra."
    )
    assert "by 100 ms" in find_doubts(both, walk([3.1, 4.1], "right"))[0].reason
