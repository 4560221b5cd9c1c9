"""Foot switches, force plates and the thigh methods, on signals built from known events."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from gaitcore.errors import GaitError
from gaitcore.gait.schemes import CONTACT, STANCE_SWING
from gaitcore.gait.strides import find_phases, find_strides
from gaitcore.signals import Channel, Kind
from tests.core.gait.helpers import assert_agrees, heel_and_toe, joined, loaded, run, step32, thigh, times, walk

TYPICAL = [(3, 0.07), (0, 0.3), (4, 0.2), (6, 0.03), (7, 0.4)]


def truth(side="right"):
    return replace(step32().labels, events=tuple(step32().labels.events_of(side)))


def coded(*strides):
    levels, lasts_s = np.transpose([(7, 0.3), *(part for stride in strides for part in stride), (3, 0.05)])
    return Channel("foot", 100 * np.repeat(levels, np.round(1000 * lasts_s).astype(int)), 1000.0, Kind.SWITCH)


def plate(name, *stances, side="", newtons=-700.0, unit="N"):
    times_s = np.arange(6000) / 1000
    force = sum(newtons * np.clip(np.minimum(times_s - on, off - times_s) / 0.05, 0, 1) for on, off in stances)
    return Channel(name, force + newtons / 100, 1000.0, Kind.FORCE, unit, side=side, axis="z")


@pytest.mark.parametrize("seed", range(2))
def test_a_ringing_coded_switch_gives_the_four_contacts_of_both_legs(seed):
    trial = step32(seed)
    labels = run("footswitch", trial.channels).labels
    assert labels.sides == ("left", "right")
    assert_agrees(trial.labels, labels, 0.002, CONTACT.events)
    assert [s.steady for s in find_strides(labels)] == [s.steady for s in find_strides(trial.labels)]


def test_a_coded_switch_may_have_any_scale_and_offset():
    switch = step32().channels[0]
    labels = run("footswitch", [switch.with_samples(switch.samples / 400 - 2)]).labels
    assert_agrees(truth("left"), labels, 0.002, CONTACT.events)


def test_the_level_table_can_be_changed():
    switch = step32().channels[0]
    labels = run("footswitch", [switch.with_samples(-switch.samples)], levels="s,p,p,p,h,f,f,f").labels
    assert_agrees(truth("left"), labels, 0.002, CONTACT.events)
    with pytest.raises(GaitError, match="a letter for each level"):
        run("footswitch", [switch], levels="FFX")


def test_a_foot_that_never_reaches_the_lowest_level_is_read_from_the_top():
    labels = run("footswitch", [coded(*[[(3, 0.07), (1, 0.3), (4, 0.23), (7, 0.4)]] * 4)]).labels
    assert [stride.typical for stride in find_strides(labels)] == [True] * 4


def test_a_forefoot_landing_is_atypical_and_keeps_its_status():
    forefoot = [(4, 0.1), (0, 0.25), (4, 0.25), (7, 0.4)]
    labels = run("footswitch", [coded(TYPICAL, forefoot, TYPICAL)]).labels
    assert [stride.typical for stride in find_strides(labels)] == [True, False, True]
    phases = sorted(find_phases(labels, ""), key=lambda phase: phase.start_s)
    assert "".join(phase.status for phase in phases) == "4" + "1234" + "3234" + "1234" + "1"


def test_a_bounce_is_not_a_stride():
    bouncing = [(3, 0.03), (7, 0.03), (3, 0.03), *TYPICAL[1:]]
    labels = run("footswitch", [coded(TYPICAL, bouncing, TYPICAL)]).labels
    assert times(labels, "IC") == pytest.approx([0.3, 1.3, 2.32, 3.32])


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (-5, 5)], ids=["high", "low"])
def test_binary_heel_and_toe_switches_work_either_way_up(scale, offset):
    sensors = [sensor.with_samples(scale * sensor.samples + offset) for sensor in heel_and_toe()]
    assert_agrees(truth(), run("footswitch", sensors).labels, 0.006, CONTACT.events)


def test_analogue_sensors_may_have_an_offset_and_different_rates():
    heel, toe = (s.with_samples(2000 + 900 * gaussian_filter1d(s.samples, 2)) for s in heel_and_toe())
    labels = run("footswitch", [heel, replace(toe, samples=toe.samples[::2], rate_hz=100.0)]).labels
    assert_agrees(truth(), labels, 0.025, CONTACT.events)


@pytest.mark.parametrize("sign", [1, -1])
def test_one_switch_for_the_whole_foot_gives_stance_and_swing(sign):
    switch = Channel("foot", sign * loaded(truth(), "right", "IC", "TO"), 200.0, Kind.SWITCH, place="foot")
    labels = run("footswitch", [switch]).labels
    assert labels.scheme == STANCE_SWING
    assert_agrees(truth(), labels, 0.006)


def test_a_dead_leg_is_named_and_the_other_labelled():
    left, right = (channel for channel in step32().channels if channel.kind == Kind.SWITCH)
    result = run("footswitch", [left.with_samples(0 * left.samples), right])
    assert result.labels.sides == ("right",)
    assert left.name in result.notes[0]


@pytest.mark.parametrize(("newtons", "unit"), [(-700, "N"), (0.7, "kN"), (700, ""), (2.5, "V")])
def test_a_plate_gives_strides_whatever_its_sign_and_unit(newtons, unit):
    labels = run("footswitch", [plate("Fz", (1, 1.6), (2, 2.6), (3, 3.6), newtons=newtons, unit=unit)]).labels
    assert [(s.start_s, s.stance_s) for s in find_strides(labels)] == [
        pytest.approx((t, 0.6), abs=0.005) for t in (1, 2)
    ]


def test_no_stride_spans_a_footfall_beside_the_plate():
    labels = run("footswitch", [plate("Fz", (1, 1.6), (3, 3.6))]).labels
    assert find_strides(labels) == []
    assert [phase.status for phase in find_phases(labels, "")] == ["1", "1"]


def test_one_foot_across_two_plates_is_one_footfall():
    labels = run("footswitch", [plate("Fz1", (1, 1.4)), plate("Fz2", (1.1, 1.6))]).labels
    assert [event.time_s for event in labels.events] == pytest.approx([1, 1.6], abs=0.005)


def test_plates_under_both_feet_give_no_phases_until_the_feet_are_known():
    plates = [plate("Fz1", (1, 1.6), (2, 2.6)), plate("Fz2", (1.5, 2.1), (2.5, 3.1))]
    unknown = run("footswitch", plates)
    assert (len(unknown.labels.events), find_phases(unknown.labels, "")) == (8, [])
    assert "first foot" in unknown.notes[0]
    named = run("footswitch", plates, first_foot="left").labels
    assert named == run("footswitch", [replace(plates[0], side="left"), replace(plates[1], side="right")]).labels
    expected = joined(walk([1, 2], "left"), walk([1.5, 2.5], "right"))
    for found, true in zip(find_strides(named), find_strides(expected), strict=True):
        assert (found.side, found.start_s) == (true.side, pytest.approx(true.start_s, abs=0.005))


@pytest.mark.parametrize(("method", "axis", "sign"), [("thigh-front", "z", 1), ("thigh-side", "y", -1)])
def test_a_thigh_swing_runs_between_the_turning_points_around_its_pulse(method, axis, sign):
    middles_s, half_s = (
        5.5 + 1.2 * np.arange(10),
        0.24,
    )  # the pulse's side lobes lie 0.21 s out, and the 3 Hz filter widens it
    labels = run(method, [thigh(axis, sign)]).labels
    assert times(labels, "TO") == pytest.approx(middles_s - half_s, abs=0.03)
    assert times(labels, "IC") == pytest.approx(middles_s + half_s, abs=0.03)
    flipped = run(method, [thigh(axis, -sign)], flip=True).labels
    assert times(flipped, "IC") == pytest.approx(middles_s + half_s, abs=0.03)
    assert run(method, [thigh(axis, sign).between(0, 4.5)]).labels.events == ()
