import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitcore.gait.order import order_faults
from gaitcore.gait.schemes import SCHEMES, STANCE_SWING
from gaitcore.gait.strides import find_strides
from gaitcore.learn.decoding import Frames, decode


def frames_of(*runs):
    """Runs of (class, frames), a frame every 10 ms from 0 s."""
    classes = np.repeat([run[0] for run in runs], [run[1] for run in runs]).astype(np.intp)
    return Frames(0.005 + 0.01 * np.arange(len(classes)), 0.01, classes)


def events_of(labels):
    return [(event.event, pytest.approx(event.time_s)) for event in labels.events]


def test_a_phase_shorter_than_the_limit_is_removed():
    frames = frames_of((1, 40), (0, 30), (1, 24), (0, 30), (1, 25), (0, 60))
    assert events_of(decode(frames, STANCE_SWING, "", 0.25)) == [("IC", 0.4), ("TO", 1.24), ("IC", 1.49)]


def test_flicker_inside_a_phase_does_not_remove_the_phase():
    frames = frames_of((0, 60), (1, 18), (0, 2), (1, 18), (0, 60))
    assert events_of(decode(frames, STANCE_SWING, "", 0.25)) == [("TO", 0.6), ("IC", 0.98)]


@pytest.mark.parametrize("between", [[(0, 30), (-1, 5), (0, 30)], [(0, 900)]], ids=["gap", "pause"])
def test_no_stride_spans_a_gap_or_a_pause(between):
    stride = [(0, 60), (1, 40)]
    labels = decode(frames_of((1, 40), *stride * 2, *between, (1, 40), *stride * 2, (0, 60)), STANCE_SWING, "", 0.25)
    assert [each.duration_s for each in find_strides(labels)] == pytest.approx([1.0] * 4)


RUNS = st.lists(st.tuples(st.integers(-1, 4), st.integers(1, 60)), max_size=30)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(RUNS, st.sampled_from(list(SCHEMES.values())), st.sampled_from([0, 0.25]), st.booleans())
def test_any_classes_give_labels_without_order_faults(runs, scheme, shortest_s, causal):
    frames = frames_of((-1, 1), *((min(phase, len(scheme.events) - 1), count) for phase, count in runs))
    assert order_faults(decode(frames, scheme, "left", shortest_s, causal=causal)) == []


@settings(derandomize=True, deadline=None)
@given(RUNS, RUNS)
def test_causal_events_do_not_depend_on_later_classes(earlier, later):
    earlier, later = ([(min(phase, 1), count) for phase, count in runs] for runs in ([(0, 1), *earlier], later))
    short, long = (decode(frames_of(*runs), STANCE_SWING, "", 0.25, causal=True) for runs in (earlier, earlier + later))
    end_s = 0.01 * sum(count for _, count in earlier) - 0.001
    assert short.events == tuple(event for event in long.events if event.time_s < end_s)
