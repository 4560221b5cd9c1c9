"""The classic recipe: time-domain features of short windows, with LDA or an SVM."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitcore.emg.features import window_features
from gaitcore.learn.classifiers import Classifier
from gaitcore.learn.fitting import Examples, fit_lda, fit_svm
from gaitcore.learn.recipes.base import Recipe, RecipeParams, divisor, pooled
from gaitcore.learn.tracks import Track, at_rate
from gaitcore.methods import param
from gaitcore.signals import Channel

MOST_SVM_EXAMPLES = 10_000  # its training time grows with their square


@dataclass(frozen=True)
class FeaturesParams(RecipeParams):
    classifier: str = param(
        "lda",
        "Classifier",
        "Linear discriminant analysis (lda) is quick. A support vector machine (svm) can draw curved boundaries.",
        choices=("lda", "svm"),
    )
    window_s: float = param(0.2, "Window (s)", "Each window gets the phase at its centre.", low=0.04, high=1)
    step_s: float = param(0.04, "Step (s)", "The time from one window to the next.", low=0.005, high=0.2)
    noise_factor: float = param(
        1.0,
        "Noise threshold",
        "Zero crossings and slope sign changes count only above this many times the resting noise.",
        low=0,
        high=20,
    )
    penalty: float = param(
        1.0, "SVM penalty (C)", "A higher one fits the training data more tightly.", low=0.01, high=100
    )


class FeaturesRecipe(Recipe[FeaturesParams]):
    usual_target = "phases"
    usual_split = "trial"

    @property
    def reach_s(self) -> float:
        return self.params.window_s / 2 + 0.1

    @property
    def most_examples(self) -> int:
        most = self.params.most_examples
        return min(most, MOST_SVM_EXAMPLES) if self.params.classifier == "svm" else most

    def track(self, channels: Sequence[Channel], rate_hz: float) -> Track:
        params = self.params
        resampled = [at_rate(channel, rate_hz) for channel in channels]
        times_s, _, values = window_features(
            resampled, params.window_s, params.step_s, noise_factor=params.noise_factor
        )
        return Track(float(times_s[0]) if len(times_s) else 0.0, params.step_s, values.astype(np.float32))

    def scale(self, tracks: Sequence[Track], channel_count: int) -> list[Track]:
        values = pooled(tracks)
        mean, sd = values.mean(axis=0), divisor(values.std(axis=0))
        return [track.with_values((track.values - mean) / sd) for track in tracks]

    def fit(self, examples: Examples) -> Classifier:
        return fit_svm(examples, self.params.penalty) if self.params.classifier == "svm" else fit_lda(examples)
