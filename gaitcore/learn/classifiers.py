"""Trained classifiers as plain arrays, so that saving one needs no pickle and using one no scikit-learn."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from gaitcore.learn.tracks import Ints, Matrix


class Classifier(ABC):
    kind: ClassVar[str]

    @abstractmethod
    def predict(self, rows: Matrix) -> Ints:
        """The class of each row."""

    @abstractmethod
    def to_arrays(self) -> dict[str, NDArray]: ...

    @classmethod
    @abstractmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray]) -> Self: ...


@dataclass(frozen=True, eq=False)
class Network(Classifier):
    """Linear layers with ReLUs between them. LDA is one layer. Two classes share one output."""

    kind = "network"

    classes: Ints
    layers: tuple[tuple[NDArray, NDArray], ...]  # weights and biases

    def predict(self, rows: Matrix) -> Ints:
        for weights, biases in self.layers[:-1]:
            rows = np.maximum(rows @ weights + biases, 0)
        weights, biases = self.layers[-1]
        scores = rows @ weights + biases
        return self.classes[(scores[:, 0] > 0).astype(np.intp) if scores.shape[1] == 1 else scores.argmax(axis=1)]

    def to_arrays(self) -> dict[str, NDArray]:
        arrays: dict[str, NDArray] = {"classes": self.classes}
        for number, (weights, biases) in enumerate(self.layers):
            arrays |= {f"weights{number}": weights, f"biases{number}": biases}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray]) -> Self:
        depth = sum(name.startswith("weights") for name in arrays)
        return cls(arrays["classes"], tuple((arrays[f"weights{n}"], arrays[f"biases{n}"]) for n in range(depth)))


@dataclass(frozen=True, eq=False)
class SupportVectors(Classifier):
    """An RBF support vector machine. Each pair of classes has a column of weights, and one vote."""

    kind = "svm"

    classes: Ints
    vectors: NDArray
    gamma: NDArray
    weights: NDArray  # a positive score is a vote for the first class of the pair
    biases: NDArray

    def predict(self, rows: Matrix) -> Ints:
        squared = np.square(rows).sum(axis=1)[:, None] - 2 * rows @ self.vectors.T + np.square(self.vectors).sum(axis=1)
        scores = np.exp(-self.gamma * squared) @ self.weights + self.biases
        votes = np.zeros((len(rows), len(self.classes)))
        for pair, (first, second) in enumerate(combinations(range(len(self.classes)), 2)):
            votes[:, first] += scores[:, pair] > 0
            votes[:, second] += scores[:, pair] <= 0
        return self.classes[votes.argmax(axis=1)]

    def to_arrays(self) -> dict[str, NDArray]:
        return dict(vars(self))

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray]) -> Self:
        return cls(**arrays)


CLASSIFIERS: dict[str, type[Classifier]] = {Network.kind: Network, SupportVectors.kind: SupportVectors}
