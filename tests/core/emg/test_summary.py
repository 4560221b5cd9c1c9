import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitcore.emg.activations import Burst
from gaitcore.emg.summary import compare_bursts, pool, summarise
from gaitcore.signals import Channel
from tests.core.emg.signals import changed

STRIDES_S = ((0, 1), (1, 3), (3, 4))
BURSTS = [Burst("a", 0.195, 0.595), Burst("a", 1.39, 2.19), Burst("a", 3.195, 3.595)]  # 19.5 to 59.5 % of each


@pytest.fixture
def channel():
    times_s = np.arange(8000) / 2000
    on = sum((burst.onset_s <= times_s) & (times_s < burst.offset_s) for burst in BURSTS)
    return Channel("a", (0.1 + 9.9 * on) * np.sin(2 * np.pi * 110 * times_s), 2000.0)


def test_strides_of_unequal_length_line_up_in_per_cent(channel):
    summary = summarise(channel, STRIDES_S, [*BURSTS, Burst("other", 0, 4)]).to_json()
    assert summary["active_share"] == [float(20 <= percent < 60) for percent in range(101)]
    assert summary["envelope"]["mean"][40] == pytest.approx(20 / np.pi, rel=0.02)
    assert summary["envelope"]["mean"][85] < 0.1
    np.testing.assert_allclose([row["bursts_percent"] for row in summary["raster"]], [[[19.5, 59.5]]] * 3)
    assert (summary["mean_hz"]["mean"], summary["median_hz"]["mean"]) == pytest.approx((110, 110), abs=1)


def test_a_burst_across_a_heel_strike_shows_in_both_strides(channel):
    first, second, _ = summarise(channel, STRIDES_S, [Burst("a", 0.75, 1.5)]).strides
    assert (first.bursts_percent, second.bursts_percent) == (((75, 100),), ((0, 25),))


def test_strides_in_a_gap_or_past_the_end_are_counted_apart(channel):
    summary = summarise(changed(channel, 2, 2.1, np.nan), [*STRIDES_S, (3.5, 4.5)], BURSTS)
    assert ([stride.start_s for stride in summary.strides], summary.skipped) == ([0, 3], 2)
    pooled = pool([summary, summary])
    assert (len(pooled.strides), pooled.skipped, pooled.notes) == (4, 4, summary.notes)


@pytest.mark.parametrize("count", [0, 1])
def test_too_few_strides_give_null_and_never_nan(channel, count):
    summary = json.loads(json.dumps(summarise(channel, STRIDES_S[:count], []).to_json(), allow_nan=False))
    assert (summary["strides"], summary["envelope"]["sd"]) == (count, None)


def test_a_split_burst_is_paired_with_its_larger_part():
    a = [Burst("m", 1, 2), Burst("m", 3, 4), Burst("m", 5, 6)]
    b = [Burst("m", 0.9, 1.1), Burst("m", 1.2, 2.1), Burst("m", 2.9, 4.1), Burst("n", 5, 6)]
    comparison = compare_bursts(a, b)
    assert comparison.pairs == ((a[0], b[1]), (a[1], b[2]))
    assert (comparison.only_a, comparison.only_b) == ((a[2],), (b[0], b[3]))
    assert comparison.to_json()["onset_ms"]["mean"] == pytest.approx(50)
    assert comparison.to_json()["absolute_onset_ms"]["mean"] == pytest.approx(150)


def bursts_between(times):
    return [Burst("m", *span) for span in zip(sorted(times)[::2], sorted(times)[1::2], strict=False)]


@settings(derandomize=True, deadline=None)
@given(*[st.sets(st.integers(0, 40)).map(bursts_between)] * 2)
def test_each_burst_is_counted_once_and_no_two_left_over_overlap(a, b):
    result = compare_bursts(a, b)
    assert sorted([*(pair[0] for pair in result.pairs), *result.only_a]) == a
    assert sorted([*(pair[1] for pair in result.pairs), *result.only_b]) == b
    assert all(x.offset_s <= y.onset_s or y.offset_s <= x.onset_s for x in result.only_a for y in result.only_b)
