"""Fitting classifiers with scikit-learn, which is imported only when something is trained."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from gaitcore.learn.classifiers import Network, SupportVectors
from gaitcore.learn.tracks import Ints, Matrix

BATCH = 256
VALIDATION_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Examples:
    """What a classifier learns from. `report` is told the share done, and may raise to stop the work."""

    rows: Matrix
    classes: Ints
    seed: int
    report: Callable[[float], None]


def fit_lda(examples: Examples) -> Network:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=1e-6)  # the trace of shrinkage copes with a dead channel
    lda.fit(examples.rows.astype(np.float64), examples.classes)
    return Network(lda.classes_, ((lda.coef_.T, lda.intercept_),))


def fit_svm(examples: Examples, penalty: float) -> SupportVectors:
    from sklearn.svm import SVC

    gamma = 1 / examples.rows.shape[1]
    svm = SVC(C=penalty, gamma=gamma).fit(examples.rows, examples.classes)
    owners = np.repeat(np.arange(len(svm.classes_)), svm.n_support_)
    weights = [
        svm.dual_coef_[second - 1] * (owners == first) + svm.dual_coef_[first] * (owners == second)
        for first, second in combinations(range(len(svm.classes_)), 2)
    ]
    sign = -1 if len(svm.classes_) == 2 else 1  # scikit-learn turns the two-class case round
    return SupportVectors(
        svm.classes_, svm.support_vectors_, np.array(gamma), sign * np.column_stack(weights), sign * svm.intercept_
    )


def fit_averaged_network(examples: Examples, hidden: tuple[int, ...], updates: int, weight_decay: float) -> Network:
    """Train by Adam for about so many batches, and average the weights over the second half to calm their jitter."""
    mlp = _mlp(examples, hidden_layer_sizes=hidden, alpha=weight_decay, learning_rate_init=0.002)
    epochs = min(max(round(updates / math.ceil(len(examples.rows) / BATCH)), 2), 60)
    late = []
    for epoch in range(epochs):
        examples.report(epoch / epochs)
        mlp.partial_fit(examples.rows, examples.classes, classes=np.unique(examples.classes))
        if epoch >= epochs // 2:
            late.append(_snapshot(mlp).layers)
    layers = [[np.mean(part, axis=0) for part in zip(*layer, strict=True)] for layer in zip(*late, strict=True)]
    return Network(mlp.classes_, tuple((weights, biases) for weights, biases in layers))


def fit_patient_network(
    examples: Examples, hidden: tuple[int, ...], rate: float, epochs: int, patience: int
) -> Network:
    """Train by SGD until a tenth of the examples, set aside, has shown no gain for `patience` epochs."""
    order = np.random.default_rng(examples.seed).permutation(len(examples.rows))
    aside, used = np.split(order, [math.ceil(VALIDATION_SHARE * len(order))])
    rows, classes = examples.rows[used], examples.classes[used]
    mlp = _mlp(examples, hidden_layer_sizes=hidden, solver="sgd", learning_rate_init=rate)
    best_accuracy, best_epoch = -1.0, 0
    for epoch in range(epochs):
        examples.report(epoch / epochs)
        network = _snapshot(mlp.partial_fit(rows, classes, classes=np.unique(examples.classes)))
        accuracy = np.mean(network.predict(examples.rows[aside]) == examples.classes[aside])
        if accuracy > best_accuracy:
            best, best_accuracy, best_epoch = network, accuracy, epoch
        elif epoch - best_epoch >= patience:
            break
    return best


def _mlp(examples: Examples, **settings: Any) -> Any:
    from sklearn.neural_network import MLPClassifier

    # A generator, not a number: given a number, every partial_fit would shuffle in the same way.
    generator = np.random.RandomState(examples.seed)
    return MLPClassifier(batch_size=min(BATCH, max(len(examples.rows) // 2, 1)), random_state=generator, **settings)


def _snapshot(mlp: Any) -> Network:
    return Network(mlp.classes_, tuple((w.copy(), b.copy()) for w, b in zip(mlp.coefs_, mlp.intercepts_, strict=True)))
