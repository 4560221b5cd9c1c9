import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitcore.filters import bandpass, edge_notes, highpass, lowpass
from gaitcore.signals import Channel
from tests.core.gait.helpers import seeded


def tones(rate_hz, *frequencies_hz):
    times_s = np.arange(4 * rate_hz) / rate_hz
    return Channel("tones", sum(np.sin(2 * np.pi * hz * times_s) for hz in frequencies_hz), rate_hz)


@pytest.mark.parametrize("rate_hz", [200, 2000])
@pytest.mark.parametrize(
    ("keep", "edges", "kept_hz"), [(lowpass, [5], 1), (highpass, [35], 80), (bandpass, [5, 35], 15)]
)
def test_a_filter_keeps_its_band_without_delay(rate_hz, keep, edges, kept_hz):
    filtered = keep(tones(rate_hz, 1, 15, 80), *edges, order=4)
    assert filtered.between(1, 3).samples == pytest.approx(tones(rate_hz, kept_hz).between(1, 3).samples, abs=0.01)


@seeded
@given(st.lists(st.one_of(st.just(np.nan), st.floats(-1e3, 1e3)), max_size=40), st.sampled_from([10, 200]))
def test_gaps_neither_spread_nor_close(values, rate_hz):
    channel = Channel("any", np.array(values), rate_hz)
    for filtered in (lowpass(channel, 6, 2), highpass(channel, 10, 2), bandpass(channel, 25, 450, 4)):
        assert np.isnan(filtered.samples).tolist() == np.isnan(values).tolist()


def test_only_a_lowered_edge_is_noted():
    assert edge_notes(450, 2000) == ()
    assert "lowered to 95 Hz" in edge_notes(450, 200)[0]
