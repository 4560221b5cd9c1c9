"""Fit a network with scikit-learn, and keep only its weights."""

from collections.abc import Callable, Iterable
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
    after_epoch: Callable[[], object] = lambda: None,
    **settings: Any,
) -> Network:
    """`settings` are those of `MLPClassifier`."""
    from sklearn.neural_network import MLPClassifier

    # A generator and not a number, from which each epoch would start again and shuffle alike.
    model = MLPClassifier(random_state=np.random.RandomState(seed), **settings)
    for _ in range(epochs):
        model.partial_fit(features, active, classes=[False, True])
        after_epoch()
    return Network(inputs, _singles(model.coefs_), _singles(model.intercepts_))


def frame_labels(active: NDArray[np.bool_], frames: int, hop: int) -> NDArray[np.bool_]:
    """The truth at the middle of each frame."""
    return active[np.arange(frames) * hop + hop // 2]


def _singles(arrays: Iterable[Singles]) -> tuple[Singles, ...]:
    # Weight decay leaves denormal numbers in dead units, and those slow a processor down many times.
    return tuple(np.where(np.abs(array) < 1e-12, 0, array).astype(np.float32) for array in arrays)
