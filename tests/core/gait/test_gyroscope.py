from dataclasses import replace

import numpy as np
import pytest

from gaitcore.errors import GaitError
from gaitcore.gait.labels import StretchKind
from gaitcore.gait.strides import find_strides
from gaitcore.simulate.walking import Walker, simulate_myo
from tests.core.gait.helpers import assert_agrees, myo, run, swing_axis, times

each_mode = pytest.mark.parametrize(("method", "mode"), [("csav", "WAK"), ("ramp", "RAMP"), ("stairs", "STAIR")])


def unknown(channel):
    return replace(channel, unit="", axis="", place="")


@each_mode
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_every_true_event_and_no_other(method, mode, seed):
    trial = myo(mode, seed)
    assert_agrees(trial.labels, run(method, trial.channels).labels, 0.06, trial.labels.scheme.events)


@each_mode
@pytest.mark.parametrize("seed", range(3))
def test_strides_next_to_a_start_stop_or_turn_are_unsteady(method, mode, seed):
    trial = myo(mode, seed)
    found = find_strides(run(method, trial.channels).labels)
    assert [stride.steady for stride in found] == [stride.steady for stride in find_strides(trial.labels)]


@each_mode
@pytest.mark.parametrize(("scale", "unit"), [(-1, "°/s"), (np.pi / 180, "rad/s"), (-16.4, ""), (1e-4, "")])
def test_sign_and_unit_are_found_from_the_signal(method, mode, scale, unit):
    axis = unknown(swing_axis(myo(mode)))
    result = run(method, [axis.with_samples(scale * axis.samples)])
    assert_agrees(run(method, [axis]).labels, result.labels, 1e-5)
    assert (result.found[axis.side]["sign"], result.found[axis.side]["unit"]) == (-np.sign(scale), unit)


def test_the_swinging_axis_is_found_wherever_it_is():
    x, y, z = myo().channels[3:6]
    result = run("csav", [x.with_samples(z.samples), y.with_samples(x.samples), z.with_samples(y.samples)])
    assert result.signals == {z.side: z.name}
    assert_agrees(myo().labels, result.labels, 0.03)


def test_a_wrongly_stated_unit_is_overruled_with_a_note():
    axis = swing_axis(myo())
    result = run("csav", [axis.with_samples(np.radians(axis.samples))])
    assert_agrees(myo().labels, result.labels, 0.03)
    assert "size of rad/s" in result.notes[0]


def test_the_user_overrules_channel_sign_and_unit():
    result = run("csav", myo().channels, channel="Kinematic:GYRO_z", sign="positive", unit="rad/s")
    (found,) = result.found.values()
    assert (found["channel"], found["sign"], found["unit"]) == ("Kinematic:GYRO_z", 1, "rad/s")


def test_a_thigh_gyroscope_is_used_only_when_named_and_then_with_a_note():
    axis = replace(swing_axis(myo()), place="thigh")
    with pytest.raises(GaitError, match=r"gyroscope on the shank.*GYRO_y \(thigh"):
        run("csav", [axis])
    assert "not listed as a shank" in run("csav", [axis], channel=axis.name).notes[0]


def test_both_legs_are_labelled():
    left, right = (replace(swing_axis(myo(seed=n)), name=side, side=side) for n, side in enumerate(("left", "right")))
    labels = run("csav", [left, right]).labels
    for seed, side in enumerate(("left", "right")):
        assert times(labels, "IC", side) == pytest.approx(times(myo(seed=seed).labels, "IC"), abs=0.02)


@each_mode
@pytest.mark.parametrize("damage", ["spikes", "knock", "offset", "noise", "clipping"])
def test_a_poor_signal_gives_the_same_strides(method, mode, damage):
    axis = unknown(swing_axis(myo(mode)))
    samples = axis.samples.copy()
    match damage:
        case "spikes":
            samples[[100, 1500, 1501, 3000, 4444]] = [-3e4, 2000, 2000, -2000, 3e4]
        case "knock":
            samples[100:116] -= 1900 * np.hanning(16)
        case "offset":
            samples += 2048
        case "noise":
            samples += np.random.default_rng(0).normal(0, 12, len(samples))
        case "clipping":
            samples = samples.clip(-200, 200)
    assert_agrees(myo(mode).labels, run(method, [axis.with_samples(samples)]).labels, 0.1)


@each_mode
@pytest.mark.parametrize(("stride_s", "swing_dps"), [(0.8, 480), (2.2, 140), (3.6, 80)])
def test_fast_and_very_slow_walkers_keep_one_bout(method, mode, stride_s, swing_dps):
    walker = replace(Walker.random(0), stride_s=stride_s, swing_dps=swing_dps, stance_share=0.68, impact=0.4)
    trial = simulate_myo(walker, mode, 0, 60)
    labels = run(method, map(unknown, trial.channels)).labels
    assert_agrees(trial.labels, labels, 0.08 * stride_s)
    assert len(find_strides(labels)) == len(find_strides(trial.labels))


def test_standing_between_two_walks_parts_them():
    axis = swing_axis(myo())
    labels = run("csav", [axis.with_samples(np.tile(axis.samples, 2))]).labels
    assert len(find_strides(labels)) == 2 * len(find_strides(myo().labels))
    (pause,) = labels.stretches_of(axis.side, StretchKind.EXCLUDED)
    assert pause.start_s < 40 < pause.end_s


def test_a_short_walk_is_found_in_an_hour_of_standing():
    axis = unknown(swing_axis(myo()))
    standing = np.random.default_rng(0).normal(0, 2, 180_000)
    labels = run("csav", [replace(axis, samples=np.concatenate([axis.samples[::4], standing]), rate_hz=50.0)]).labels
    assert_agrees(myo().labels, labels, 0.04)


def test_a_clip_of_one_stride_in_mid_walk_is_steady():
    true = find_strides(myo().labels)[4]
    clip = unknown(swing_axis(myo())).between(true.start_s - 0.25, true.end_s + 0.2)
    (stride,) = find_strides(run("csav", [clip]).labels)
    assert (stride.start_s, stride.end_s) == pytest.approx((true.start_s, true.end_s), abs=0.02)
    assert stride.steady
    assert stride.typical


def test_shares_out_of_order_are_refused():
    with pytest.raises(GaitError, match="heel_rise_pct must be below toe_off_pct"):
        run("csav", myo().channels, heel_rise_pct=97)


def test_a_cutoff_above_nyquist_is_lowered_with_a_note():
    assert "was lowered" in run("ramp", myo("RAMP").channels, cutoff_hz=100).notes[0]
