"""Train the `mlp` detector as published, and cross-validate it by signal."""

from collections.abc import Callable, Iterable
from itertools import count
from typing import Any

import numpy as np
from numpy.random import Generator

from gaitcore.emg.conditioning import condition
from gaitcore.emg.detection.base import Activity, bursts_of, clean_up
from gaitcore.emg.detection.mlp_inputs import HOP, INPUTS, RATE_HZ, checked_inputs, extremes, measure, scaled
from gaitcore.emg.network import Network, Singles
from gaitcore.emg.scores import Outcome, score_edges
from gaitcore.emg.training.fitting import fit_network, frame_labels
from gaitcore.errors import GaitError
from gaitcore.simulate.emg import ALPHAS, SIGMAS_S, SimulatedEmg, single_burst

EPOCHS = 15
_SETTINGS: dict[str, Any] = {
    "hidden_layer_sizes": (32,),
    "solver": "sgd",
    "learning_rate_init": 0.005,
    "momentum": 0.9,
    "batch_size": 50,
    "alpha": 0.01,  # a penalty for each batch; for each sample, it would leave the network far short of the published
}


def train_mlp(
    inputs: Iterable[str] = INPUTS,
    folds: int = 10,
    seed: int = 0,
    progress: Callable[[float], None] = lambda share: None,
    *,
    signals: int = 500,
) -> tuple[Network, dict[str, Any]]:
    """A network trained on all the simulated signals, and the scores of others trained with a fold left out.

    `progress` gets the share done, after each epoch. It may raise to cancel.
    """
    inputs = checked_inputs(inputs)
    if not 2 <= folds <= signals:
        raise GaitError(f"folds must be between 2 and the {signals} signals, not {folds}.")
    if seed < 0:
        raise GaitError(f"seed must be at least 0, not {seed}.")
    rng = np.random.default_rng([seed, *b"mlp"])
    emgs = [_draw(rng) for _ in range(signals)]
    features = np.array([_features(emg, inputs) for emg in emgs])
    active = np.array([frame_labels(emg.active, features.shape[1], HOP) for emg in emgs])
    epochs_done = count(1)

    def fit(chosen: np.ndarray) -> Network:
        return fit_network(
            inputs,
            features[chosen].reshape(-1, features.shape[2]),
            active[chosen].ravel(),
            epochs=EPOCHS,
            seed=seed,
            after_epoch=lambda: progress(next(epochs_done) / (EPOCHS * (folds + 1))),
            **_SETTINGS,
        )

    fold_of = np.arange(signals) % folds
    predicted = np.empty_like(active)
    for fold in range(folds):
        predicted[fold_of == fold] = fit(fold_of != fold).log_odds(features[fold_of == fold]) > 0
    scores = _scores(emgs, predicted, predicted == active, fold_of)
    return fit(np.arange(signals)), {"inputs": list(inputs), "signals": signals, "seed": seed, **scores}


def _draw(rng: Generator) -> SimulatedEmg:
    return single_burst(rng, rng.choice(SIGMAS_S), rng.choice(ALPHAS), snr_db=rng.uniform(1, 30))


def _features(emg: SimulatedEmg, inputs: tuple[str, ...]) -> Singles:
    measures = measure(condition(emg.channel).channel.samples, RATE_HZ, inputs)
    return scaled(measures, extremes(measures))


def _scores(emgs: list[SimulatedEmg], predicted: np.ndarray, right: np.ndarray, fold_of: np.ndarray) -> dict[str, Any]:
    outcomes = [
        Outcome(emg.edges_s[0, 0], emg.edges_s[0, 1], clean_up(bursts_of(emg.channel, Activity(row, RATE_HZ / HOP))))
        for emg, row in zip(emgs, predicted, strict=True)
    ]
    folds = [np.flatnonzero(fold_of == fold) for fold in np.unique(fold_of)]
    accuracies = [float(right[members].mean()) for members in folds]
    return {
        "accuracy": {"mean": float(np.mean(accuracies)), "sd": float(np.std(accuracies, ddof=1))},
        **score_edges(outcomes),
        "folds": [
            {"signals": len(members), "accuracy": accuracy, **score_edges([outcomes[index] for index in members])}
            for members, accuracy in zip(folds, accuracies, strict=True)
        ],
    }
