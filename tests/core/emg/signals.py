"""Plain EMG with known bursts, made without the project's simulator."""

import numpy as np

from gaitcore.signals import Channel, Kind

BURSTS_S = ((0.5, 0.9), (1.6, 2.1), (2.8, 3.2))


def gated_noise(rate_hz=2000.0, duration_s=4.0, bursts_s=BURSTS_S, gain=15.0, seed=0):
    """A channel of unit noise plus bursts, and the bursts alone."""
    rng = np.random.default_rng(seed)
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    frequencies_hz = np.fft.rfftfreq(len(times_s), 1 / rate_hz)
    in_band = (frequencies_hz > 40) & (frequencies_hz < 250)
    muscle = np.fft.irfft(np.fft.rfft(rng.normal(size=len(times_s))) * in_band, len(times_s))
    clean = gain * muscle / muscle.std() * sum((start <= times_s) & (times_s < end) for start, end in bursts_s)
    return Channel("soleus", clean + rng.normal(size=len(times_s)), rate_hz, Kind.EMG), clean


def changed(channel, start_s, end_s, value):
    samples = channel.samples.copy()
    samples[channel.index_at(start_s) : channel.index_at(end_s)] = value
    return channel.with_samples(samples)


def memory_mapped(channel, folder):
    np.save(folder / "samples.npy", channel.samples)
    return channel.with_samples(np.load(folder / "samples.npy", mmap_mode="r"))


def untidy(seed, length, rate_hz):
    """Noise of any size and offset, with gaps, flat stretches, spikes and infinities."""
    rng = np.random.default_rng(seed)
    samples = rng.normal(rng.normal(0, 100), 1, length) * 10 ** rng.uniform(-8, 6)
    for value in rng.choice([np.nan, np.nan, 0, np.inf, 1e7], size=rng.integers(6)):
        start = rng.integers(length + 1)
        samples[start : start + int(10 ** rng.uniform(0, 3))] = value
    return Channel("soleus", samples, rate_hz, start_s=rng.uniform(-5, 5))


def edges(bursts):
    return np.array([(burst.onset_s, burst.offset_s) for burst in bursts]).reshape(-1, 2)
