"""Train the shipped networks again from the simulator."""

import argparse
from pathlib import Path

from threadpoolctl import threadpool_limits

from gaitcore.emg.training import train_mlp, train_power_net

TRAINERS = {
    "power-net": train_power_net,
    "mlp": lambda: train_mlp(folds=2)[0],
    "mlp-low-rate": lambda: train_mlp(["envelope", "rms"], folds=2)[0],
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m gaitcore.emg.training", description=__doc__)
    parser.add_argument("--only", choices=TRAINERS, help="train this network alone")
    parser.add_argument(
        "--out", type=Path, default=Path(__file__).parent.parent / "weights", help="default: replace the shipped files"
    )
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for name in [options.only] if options.only else TRAINERS:
        print(f"Training {name}…", flush=True)
        with threadpool_limits(1):  # more threads would add up in another order
            network = TRAINERS[name]()
        path = options.out / f"{name}.npz"
        path.write_bytes(network.to_bytes())
        print(f"Wrote {path}")


if __name__ == "__main__":
    main()
