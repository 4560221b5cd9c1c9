"""The published denoiser: empirical Bayes thresholds on a decimated wavelet transform."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pywt

from gaitcore.emg.blocks import blockwise
from gaitcore.emg.conditioning import BandParams, low_rate_notes
from gaitcore.emg.denoising.base import WAVELETS, Denoised, denoiser
from gaitcore.emg.denoising.empirical_bayes import likeliest_weight, posterior_median, threshold_for
from gaitcore.methods import param
from gaitcore.signals import Channel, Floats

FIRST_PASS_FACTORS = (1.2, 1.3, 1.4, 1.5, 1.6, 1.7)  # levels 1 to 6
_MARGIN_S = 1.0


@dataclass(frozen=True)
class BayesParams(BandParams):
    wavelet: str = param("db4", "Wavelet", "db4 is the published choice.", choices=WAVELETS)
    levels: int = param(8, "Levels", "How many octaves to split the signal into.", low=1, high=12)
    rule: str = param(
        "soft",
        "Shrinking rule",
        "Soft shrinks what passes the threshold, hard keeps it whole, and the posterior median lies between.",
        choices=("soft", "hard", "median"),
    )
    first_pass: bool = param(
        False, "Coarse first pass", "First remove all that is weaker than the slow details. It removes much EMG too."
    )


@denoiser
def denoise_bayes(channel: Channel, params: BayesParams) -> Denoised:
    notes = low_rate_notes(channel, "the levels cover lower frequencies than in the published method")
    return Denoised(blockwise(channel, lambda piece: shrink_bayes(piece, params), _MARGIN_S), notes)


def shrink_bayes(piece: Floats, params: BayesParams) -> Floats:
    """Denoise one band-passed stretch without gaps."""
    if params.first_pass:
        piece = _through_details(piece, params.wavelet, len(FIRST_PASS_FACTORS), _first_pass)
    return _through_details(
        piece, params.wavelet, params.levels, lambda details: [_shrink(level, params.rule) for level in details]
    )


def _through_details(
    piece: Floats, wavelet: str, levels: int, change: Callable[[list[Floats]], list[Floats]]
) -> Floats:
    """Rebuild a piece from its changed details, which `change` gets finest first."""
    levels = min(levels, pywt.dwt_max_level(len(piece), wavelet))
    if levels == 0:
        return piece
    approximation, *details = pywt.wavedec(piece, wavelet, level=levels)
    return pywt.waverec([approximation, *change(details[::-1])[::-1]], wavelet)[: len(piece)]


def _first_pass(details: list[Floats]) -> list[Floats]:
    largest = max(np.abs(level).max() for level in details[-2:])
    return [_soft(level, factor * largest) for level, factor in zip(details, FIRST_PASS_FACTORS, strict=False)]


def _shrink(details: Floats, rule: str) -> Floats:
    sigma = np.median(np.abs(details)) / 0.6745
    if sigma == 0:
        return details
    weight = likeliest_weight(details / sigma)
    if rule == "median":
        return sigma * posterior_median(details / sigma, weight)
    threshold = sigma * threshold_for(weight)
    return _soft(details, threshold) if rule == "soft" else details * (np.abs(details) > threshold)


def _soft(details: Floats, threshold: float) -> Floats:
    return details - np.clip(details, -threshold, threshold)  # pywt.threshold divides by zero on a zero
