import json

import numpy as np
import pytest
from scipy import signal

from gaitcore.emg.activations import Burst
from gaitcore.emg.bench import PUBLISHED, denoising_gains, run_bench
from gaitcore.emg.denoising import DEFAULT_DENOISER, DENOISERS
from gaitcore.emg.detection import DEFAULT_DETECTOR, DETECTORS
from gaitcore.emg.scores import Outcome, score_edges
from gaitcore.simulate.emg import resampled, single_burst, working_muscle


def test_scores_count_extra_distant_and_missing_bursts():
    onsets = score_edges(
        [
            Outcome(0.2, 0.5, [Burst("", 0.21, 0.5), Burst("", 0.25, 0.6)]),
            Outcome(0.2, 0.5, [Burst("", 0.39, 0.5), Burst("", 0.7, 0.8)]),
            Outcome(0.2, 0.5, []),
        ]
    )["onset"]
    assert [onsets[key] for key in ("precision", "recall", "f1", "mae_ms")] == pytest.approx([1 / 4, 1 / 3, 2 / 7, 100])


def test_a_simulated_burst_has_the_length_snr_and_spectrum_asked_for():
    rng = np.random.default_rng(0)
    emgs = [single_burst(rng, 0.1, 1.5, snr_db=10) for _ in range(30)]
    np.testing.assert_allclose([np.diff(emg.edges_s).item() for emg in emgs], 0.3, atol=0.001)
    frequencies_hz, muscle = signal.periodogram([emg.clean for emg in emgs], 2000)
    _, noise = signal.periodogram([emg.channel.samples - emg.clean for emg in emgs], 2000)
    noise_before_amplifier = noise[:, frequencies_hz < 200].mean() * 1000
    assert 10 * np.log10(muscle.sum(axis=1).mean() / noise_before_amplifier) == pytest.approx(10, abs=0.5)
    assert 50 < frequencies_hz[np.convolve(muscle.mean(axis=0), np.ones(21), "same").argmax()] < 90


def test_resampling_keeps_the_bursts_in_place():
    emg = working_muscle(np.random.default_rng(0), 5, snr_db=20)
    np.testing.assert_allclose(resampled(emg, 200).edges_s, emg.edges_s, atol=0.005)


def test_the_bench_shows_what_clean_up_and_snr_do():
    shares = []
    result = json.loads(json.dumps(run_bench(DETECTORS["bonato"], repeats=1, progress=shares.append), allow_nan=False))
    cleaned = result["cleaned"]
    assert (result["signals"], shares[-1]) == (108, 1)
    assert result["raw"]["overall"]["onset"]["precision"] < 0.7 < cleaned["overall"]["onset"]["precision"]
    assert cleaned["snr_db"][0]["onset"]["mae_ms"] > cleaned["snr_db"][-1]["onset"]["mae_ms"]
    for factor in ("snr_db", "sigma_ms", "alpha"):
        assert [row["value"] for row in cleaned[factor]] == [row["value"] for row in PUBLISHED["bonato"][factor]]


def test_the_default_detector_is_within_8_ms():
    result = run_bench(DETECTORS[DEFAULT_DETECTOR])
    assert (result["signals"], result["noise_signals"]) == (540, 60)
    assert result["cleaned"]["noise_with_a_burst"] <= 2
    for scores in result["cleaned"]["overall"].values():
        assert scores["f1"] >= 0.99
        assert scores["mae_ms"] <= 8


def test_the_default_denoiser_gains_4_db_on_noisy_signals_and_never_loses():
    gains_db = denoising_gains(DENOISERS[DEFAULT_DENOISER], repeats=1)
    assert min(gains_db[3], gains_db[6], gains_db[10]) >= 4
    assert min(gains_db.values()) > 0
