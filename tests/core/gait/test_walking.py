import numpy as np
import pytest

from gaitcore.errors import GaitError
from gaitcore.gait.order import order_faults
from gaitcore.gait.schemes import MODE_SCHEMES
from gaitcore.gait.status import status_column
from gaitcore.gait.strides import find_strides
from gaitcore.simulate.walking import Walker, simulate_footswitch, simulate_myo
from tests.core.gait.helpers import myo, step32, swing_axis


def test_a_seed_fixes_the_trial_and_people_differ():
    again = simulate_myo(Walker.random(1), "WAK", 1)
    assert all(np.array_equal(a.samples, b.samples) for a, b in zip(again.channels, myo().channels, strict=True))
    assert len({Walker.random(seed).stride_s for seed in range(10)}) == 10


@pytest.mark.parametrize("mode", ["WAK", "RAMP", "STAIR"])
def test_a_myo_trial_has_the_layouts_channels_and_a_human_swing(mode):
    trial = myo(mode)
    assert [c.name for c in trial.channels[2:7:2]] == ["Kinematic:ACC_z", "Kinematic:GYRO_y", "sEMG:electrode1"]
    assert (len(trial.channels), trial.end_s, trial.labels.scheme) == (14, 40, MODE_SCHEMES[mode])
    assert order_faults(trial.labels) == []
    assert {stretch.note for stretch in trial.labels.stretches} == {"start", "turn", "stop"}
    for stride in (stride for stride in find_strides(trial.labels) if stride.steady):
        assert 20 < -swing_axis(trial).between(stride.toe_off_s, stride.end_s).samples.sum() / 200 < 85


def test_the_calf_works_in_stance_and_rests_in_swing():
    calf = next(channel for channel in step32().channels if channel.name == "sEMG: left gastrocnemius lateralis")
    status = status_column(step32().labels, "left", calf.times_s)
    assert calf.samples[status == "3"].std() > 5 * calf.samples[status == "4"].std()


@pytest.mark.parametrize("duration_s", [1, 4, 5, 6, 8])
def test_short_trials_keep_their_events_inside(duration_s):
    walker = Walker.random(0)
    for trial in (simulate_myo(walker, "WAK", 0, duration_s), simulate_footswitch(walker, 0, duration_s)):
        assert trial.end_s == duration_s
        assert all(0 < event.time_s < duration_s for event in trial.labels.events)


def test_an_unknown_mode_is_refused():
    with pytest.raises(GaitError, match="Choose from: WAK, RAMP, STAIR"):
        simulate_myo(Walker.random(0), "RUN", 0)
