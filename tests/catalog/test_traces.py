import numpy as np

from gaitcore.recording import Recording
from gaitcore.signals import Channel
from tests import factories


def test_a_long_trial_is_sent_small_with_its_peaks_and_gaps(api, dataset):
    samples = np.random.default_rng(1).normal(size=(16, 300_000))
    samples[:, 123_457], samples[:, 200_000:220_000] = 50, np.nan
    channels = tuple(Channel(f"c{index}", row, 2000) for index, row in enumerate(samples))
    trial = factories.add_recording(dataset, Recording(channels))
    response = api.get(f"/api/v1/trials/{trial.pk}/traces/", {"bins": 4000})
    assert len(response.content) < 300_000
    for trace in response.json():
        assert max(filter(None, trace["values"])) * trace["scale"] == 50
        assert trace["values"][round((105 - trace["start_s"]) / trace["step_s"])] is None


def test_close_up_the_samples_are_exact(api, trial):
    signal = trial.signals.get(name="Kinematic:GYRO_y")
    query = {"signal": signal.pk, "start_s": 5, "end_s": 6}
    (trace,) = api.get(f"/api/v1/trials/{trial.pk}/traces/", query).json()
    truth = next(channel for channel in factories.walk(1, "WAK", 101).channels if channel.name == signal.name)
    assert trace["values"] == truth.samples[999:1201].tolist()


def test_another_trials_signal_is_not_served(api, dataset, trial):
    other = factories.add_trial(dataset, number=2).signals.first()
    assert api.get(f"/api/v1/trials/{trial.pk}/traces/", {"signal": other.pk}).json() == []
