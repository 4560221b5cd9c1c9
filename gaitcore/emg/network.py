"""A small trained network, run in plain NumPy and stored without pickle."""

import io
import zipfile
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gaitcore.errors import GaitError

Singles = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Network:
    """ReLU layers with one output. `inputs` names the groups of features that it was trained on."""

    inputs: tuple[str, ...]
    weights: tuple[Singles, ...]
    biases: tuple[Singles, ...]

    def __post_init__(self) -> None:
        widths = [len(matrix) for matrix in self.weights] + [1]
        layers = zip(self.weights, self.biases, widths[1:], strict=True)
        if not self.weights or any(not w.shape[1:] == b.shape == (width,) for w, b, width in layers):
            raise GaitError("The network's layers do not fit together. Train it again.")

    def log_odds(self, features: Singles) -> Singles:
        """The log odds that the muscle is active, for each row of features."""
        values = features
        for matrix, bias in zip(self.weights[:-1], self.biases[:-1], strict=True):
            values = values @ matrix
            values += bias
            np.maximum(values, 0, out=values)
        return values @ self.weights[-1][:, 0] + self.biases[-1][0]

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(buffer, *self.weights, *self.biases, inputs=np.array(self.inputs))
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        try:
            with np.lib.npyio.NpzFile(io.BytesIO(data), allow_pickle=False) as stored:
                arrays = tuple(stored[f"arr_{index}"].astype(np.float32) for index in range(len(stored) - 1))
                depth = len(arrays) // 2
                return cls(tuple(map(str, stored["inputs"])), arrays[:depth], arrays[depth:])
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
            raise GaitError("This is not a stored EMG network, or it is damaged. Train it again.") from error


@cache
def shipped_network(name: str) -> Network:
    """The weights that `python -m gaitcore.emg.training` wrote for a detector."""
    return Network.from_bytes((files("gaitcore.emg") / "weights" / f"{name}.npz").read_bytes())
