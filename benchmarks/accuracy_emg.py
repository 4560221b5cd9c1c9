"""Print the accuracy tables of docs/emg.md."""

import argparse
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import pandas as pd

from gaitcore.emg.bench import FACTORS, PUBLISHED, SNRS_DB, denoising_gains, run_bench
from gaitcore.emg.denoising import DENOISERS
from gaitcore.emg.detection import DETECTORS, Context, Detection
from gaitcore.emg.summary import pool, summarise
from gaitcore.methods import Method
from gaitcore.signals import Channel

MUSCLES = ("soleus", "tibialis anterior")
CHECKPOINTS = (("soleus", 35), ("soleus", 80), ("soleus", 0), ("tibialis anterior", 0), ("tibialis anterior", 50))


def walking_shares(method: Method[Detection], folder: Path) -> dict[str, list[float]]:
    """For each muscle, the share of strides in which it is active at each per cent of the cycle."""
    summaries: dict[str, list] = {muscle: [] for muscle in MUSCLES}
    contacts = pd.read_csv(folder / "Events.csv").query("event == 'IC' and side == 'right'")
    for (subject, trial), events in contacts.groupby(["subject", "trial"]):
        table = pd.read_csv(folder / subject / "Data" / f"{subject}_{trial}.csv")
        times_s = table["Time"].to_numpy()
        rate_hz = (len(times_s) - 1) / (times_s[-1] - times_s[0])
        strides = tuple(pairwise(sorted(events["time_s"])))
        for muscle in MUSCLES:
            channel = Channel(muscle, table[f"sEMG: right {muscle}"].to_numpy(), rate_hz, start_s=times_s[0])
            bursts = method.run(channel, method.params(), Context(strides)).bursts
            summaries[muscle].append(summarise(channel, strides, bursts))
    return {muscle: pool(found).to_json()["active_share"] for muscle, found in summaries.items()}


def print_table(title: str, header: Iterable[object], rows: dict[str, list[str]]) -> None:
    columns = [title, *map(str, header)]
    print("| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    print(*("| " + " | ".join([name, *cells]) + " |" for name, cells in rows.items()), sep="\n", end="\n\n", flush=True)


def both_edges(scores: dict, key: str, digits: int) -> str:
    return " / ".join(f"{scores[edge][key]:.{digits}f}" for edge in ("onset", "offset"))


def print_detectors(seed: int, rate_hz: int, *, by_factor: bool) -> None:
    results = {f"`{method.name}`": run_bench(method, seed=seed, rate_hz=rate_hz) for method in DETECTORS}
    rows = {
        name: [
            both_edges(result["cleaned"]["overall"], "f1", 3),
            both_edges(result["cleaned"]["overall"], "mae_ms", 1),
            both_edges(result["raw"]["overall"], "f1", 3),
            str(result["cleaned"]["noise_with_a_burst"]),
        ]
        for name, result in results.items()
    }
    print_table(f"At {rate_hz} Hz", ("F1", "Error, ms", "F1 without clean-up", "Noise signals marked, of 60"), rows)
    studies = {name: result["cleaned"] for name, result in results.items()}
    studies |= {f"published `{name}`": figures for name, figures in PUBLISHED.items()}
    for factor, values in FACTORS.items() if by_factor else ():
        errors = {name: [both_edges(row, "mae_ms", 0) for row in study[factor]] for name, study in studies.items()}
        print_table(f"Error, ms, by {factor}", values, errors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--walking", type=Path, help="a dataset folder of CSV trials with an Events.csv")
    options = parser.parse_args()
    gains = {f"`{method.name}`": denoising_gains(method, seed=options.seed).values() for method in DENOISERS}
    print_table("Gain, dB, at an SNR of", SNRS_DB, {name: [f"{g:+.1f}" for g in row] for name, row in gains.items()})
    print_detectors(options.seed, 2000, by_factor=True)
    print_detectors(options.seed, 200, by_factor=False)
    if options.walking:
        shares = {f"`{method.name}`": walking_shares(method, options.walking) for method in DETECTORS}
        rows = {name: [f"{100 * found[m][at]:.0f}" for m, at in CHECKPOINTS] for name, found in shares.items()}
        print_table("Strides active, %", (f"{muscle} at {at} %" for muscle, at in CHECKPOINTS), rows)


if __name__ == "__main__":
    main()
