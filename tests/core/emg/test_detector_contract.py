"""What every detector promises."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitcore.emg.activations import Activations
from gaitcore.emg.detection import DETECTORS
from gaitcore.methods import describe
from tests.core.emg.signals import BURSTS_S, changed, edges, gated_noise, memory_mapped, untidy

pytestmark = pytest.mark.parametrize("method", list(DETECTORS), ids=lambda method: method.name)


def detect(method, channel):
    return method.run(channel, method.params())


def marked(channel, detection):
    found_s = edges(detection.bursts)
    return ((found_s[:, :1] <= channel.times_s) & (channel.times_s < found_s[:, 1:])).any(axis=0)


def assert_finds(detection, bursts_s=BURSTS_S, within_s=0.06):
    np.testing.assert_allclose(edges(detection.bursts), bursts_s, atol=within_s)


@pytest.mark.parametrize("rate_hz", [1000.0, 1111.11, 2000.0, 4000.0])
def test_it_finds_clear_bursts_at_any_rate(method, rate_hz):
    assert_finds(detect(method, gated_noise(rate_hz)[0]))


def test_it_ignores_unit_and_offset_and_counts_from_the_channels_start(method, tmp_path):
    channel, _ = gated_noise()
    in_volts = memory_mapped(replace(channel, samples=channel.samples * 1e-6 + 2.5, start_s=10.0), tmp_path)
    assert_finds(detect(method, in_volts), edges(detect(method, channel).bursts) + 10, within_s=0.003)


@pytest.mark.parametrize("noise_counts", [1.0, 0.1])
def test_it_works_on_eight_bits_at_200_hz_and_says_what_that_costs(method, noise_counts):
    channel, clean = gated_noise(200.0, gain=25)
    detection = detect(method, channel.with_samples(np.round(clean + (channel.samples - clean) * noise_counts)))
    assert np.mean(marked(channel, detection) == (clean != 0)) > 0.85
    assert any("200 Hz holds only part" in note for note in detection.notes)


def test_a_burst_may_touch_either_end(method):
    bursts_s = ((0, 0.4), (1.3, 1.7), (2.6, 3))
    assert_finds(detect(method, gated_noise(duration_s=3, bursts_s=bursts_s)[0]), bursts_s)


@pytest.mark.parametrize("value", [np.nan, 0.0])
def test_it_labels_around_a_gap_or_a_dead_stretch(method, value):
    detection = detect(method, changed(gated_noise()[0], 1.0, 1.9, value))
    assert_finds(detection, (BURSTS_S[0], (1.9, 2.1), BURSTS_S[2]))
    assert any("0.9 s" in note for note in detection.notes)


def test_single_dropped_samples_split_no_burst(method):
    channel, _ = gated_noise()
    channel.samples[25::50] = np.nan
    assert_finds(detect(method, channel))


def test_it_is_right_in_every_second_of_a_channel_of_several_blocks(method):
    bursts_s = [(start + 0.45, start + 0.9) for start in range(36)]
    channel, clean = gated_noise(duration_s=36, bursts_s=bursts_s)
    right = marked(channel, detect(method, channel)) == (clean != 0)
    assert right.reshape(36, -1).mean(axis=1).min() > 0.85


@pytest.mark.parametrize("samples", [[], [1.0], [1.0, -2.0, 3.0], [7.0] * 4000, [np.nan] * 4000], ids=len)
def test_a_channel_without_signal_gives_a_note_and_no_burst(method, samples):
    detection = detect(method, gated_noise()[0].with_samples(np.array(samples)))
    assert not detection.bursts
    assert "flat, empty or too short" in detection.notes[0]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(seed=st.integers(0, 10**6), length=st.integers(0, 3000), rate_hz=st.sampled_from([27.9, 200.0, 1925.9]))
def test_bursts_are_valid_labels_whatever_the_samples(method, seed, length, rate_hz):
    channel = untidy(seed, length, rate_hz)
    bursts = detect(method, channel).bursts
    assert Activations(bursts).of(channel.name) == list(bursts)
    assert all(channel.start_s <= burst.onset_s and burst.offset_s <= channel.end_s for burst in bursts)
    assert (np.diff(edges(bursts).ravel()) > 0.03 - 1e-6).all()


def test_its_parameters_are_explained_and_their_defaults_allowed(method):
    parameters = describe(method.params)
    assert all(parameter.label and parameter.hint for parameter in parameters)
    assert method.parse({parameter.name: parameter.default for parameter in parameters}) == method.params()
