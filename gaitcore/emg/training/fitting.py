"""Fit a network with scikit-learn, and keep only its weights."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaitcore.emg.network import Network, Singles


def fit_network(
    inputs: tuple[str, ...],
    features: Singles,
    active: NDArray[np.bool_],
    *,
    epochs: int,
    seed: int,
    averaged_epochs: int = 1,
    after_epoch: Callable[[], object] = lambda: None,
    **settings: Any,
) -> Network:
    """`settings` are those of `MLPClassifier`. Averaging the last epochs' weights evens out the steps' jitter."""
    from sklearn.neural_network import MLPClassifier

    # A generator and not a number, from which each epoch would start again and shuffle alike.
    model = MLPClassifier(random_state=np.random.RandomState(seed), **settings)
    weights, biases = [], []
    for _ in range(epochs):
        model.partial_fit(features, active, classes=[False, True])
        weights.append(deepcopy(model.coefs_))
        biases.append(deepcopy(model.intercepts_))
        after_epoch()
    return Network(inputs, _mean_layers(weights[-averaged_epochs:]), _mean_layers(biases[-averaged_epochs:]))


def frame_labels(active: NDArray[np.bool_], frames: int, hop: int) -> NDArray[np.bool_]:
    """The truth at the middle of each frame."""
    return active[np.arange(frames) * hop + hop // 2]


def _mean_layers(snapshots: list[list[Singles]]) -> tuple[Singles, ...]:
    arrays = [np.mean(layer, axis=0) for layer in zip(*snapshots, strict=True)]
    # Weight decay leaves denormal numbers in dead units, and those slow a processor down many times.
    return tuple(np.where(np.abs(array) < 1e-12, 0, array).astype(np.float32) for array in arrays)
