"""Training of the two network detectors, on simulated signals alone."""

from gaitcore.emg.detection.mlp_inputs import INPUTS
from gaitcore.emg.training.mlp import train_mlp
from gaitcore.emg.training.power_net import train_power_net

__all__ = ["INPUTS", "train_mlp", "train_power_net"]
