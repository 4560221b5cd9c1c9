import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitcore.overview import block_extremes, reduce
from gaitcore.signals import Channel


def trace_of(samples, start_s, end_s, bins):
    return reduce(Channel("x", samples, rate_hz=1000, start_s=2), block_extremes(samples), start_s, end_s, bins)


@settings(derandomize=True, deadline=None, max_examples=80)
@given(length=st.integers(10, 200_000), where=st.floats(0, 0.999), margin=st.floats(0, 100), bins=st.integers(1, 300))
def test_no_zoom_loses_a_peak_or_moves_it_by_more_than_a_bin(length, where, margin, bins):
    samples = np.zeros(length)
    samples[int(where * length)] = 7
    peak_s = 2 + int(where * length) / 1000
    trace = trace_of(samples, peak_s - margin, peak_s + margin / 3, bins)
    assert trace.values.max() == 7
    assert abs(trace.start_s + trace.values.argmax() * trace.step_s - peak_s) <= 2 * trace.step_s
    assert len(trace.values) <= 2 * bins + 6


def test_close_up_the_true_samples_appear():
    samples = np.random.default_rng(0).normal(size=5000)
    trace = trace_of(samples, 3, 3.1, bins=500)
    assert not trace.reduced
    assert trace.start_s == 2.999
    np.testing.assert_array_equal(trace.values, samples[999:1101])


def test_a_gap_stays_a_gap():
    samples = np.ones(400_000)
    samples[100_000:200_000] = np.nan
    trace = trace_of(samples, 0, 500, bins=100)
    times_s = trace.start_s + trace.step_s * np.arange(len(trace.values))
    assert np.isnan(trace.values[(times_s > 110) & (times_s < 195)]).all()
    assert (trace.values[(times_s < 100) | (times_s > 205)] == 1).all()


def test_a_span_outside_the_channel_is_empty():
    assert len(trace_of(np.ones(1000), 50, 60, bins=100).values) <= 1
