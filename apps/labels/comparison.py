"""How two versions of a trial's labels differ."""

from collections.abc import Iterable
from dataclasses import dataclass

from apps.common.errors import RefusedError
from apps.labels.models import LabelKind, LabelVersion
from gaitcore.emg.activations import Activations
from gaitcore.gait.agreement import EventAgreement, compare_events, pair_times
from gaitcore.signals import SAME_TIME_S

TOLERANCE_S = 0.15


@dataclass(frozen=True)
class Difference:
    event: str
    change: str  # "moved", "missed" (only the reference has it) or "extra"
    time_s: float
    shift_ms: float | None = None


@dataclass(frozen=True)
class Score:
    event: str
    matched: int
    missed: int
    extra: int
    bias_ms: float | None
    mae_ms: float | None


@dataclass(frozen=True)
class Comparison:
    scores: list[Score]
    differences: list[Difference]
    same_stretches: bool
    tolerance_s: float = TOLERANCE_S


def compare(version: LabelVersion, reference: LabelVersion) -> Comparison:
    if (version.trial_id, version.kind) != (reference.trial_id, reference.kind):
        raise RefusedError("Only versions of one trial's gait events, or of its activations, can be compared.")
    if version.kind == LabelKind.GAIT:
        agreements = compare_events(reference.gait(), version.gait(), TOLERANCE_S)
    else:
        agreements = [_edges(reference.activations(), version.activations(), edge) for edge in ("onset", "offset")]
    differences = [difference for agreement in agreements for difference in _differences(agreement)]
    return Comparison(
        [_score(agreement) for agreement in agreements],
        sorted(differences, key=lambda difference: difference.time_s),
        same_stretches=version.data.get("stretches") == reference.data.get("stretches"),
    )


def _edges(reference: Activations, other: Activations, edge: str) -> EventAgreement:
    pairs: list[tuple[float, float]] = []
    missed: list[float] = []
    extra: list[float] = []
    for channel in sorted({burst.channel for burst in reference.bursts + other.bursts}):
        ours, theirs = ([getattr(burst, f"{edge}_s") for burst in side.of(channel)] for side in (reference, other))
        paired = pair_times(ours, theirs, TOLERANCE_S)
        pairs += paired
        missed += set(ours) - {time_s for time_s, _ in paired}
        extra += set(theirs) - {time_s for _, time_s in paired}
    return EventAgreement(edge, tuple(pairs), tuple(missed), tuple(extra))


def _score(agreement: EventAgreement) -> Score:
    matched, missed, extra = map(len, (agreement.pairs, agreement.missed, agreement.extra))
    return Score(agreement.event, matched, missed, extra, agreement.bias_ms, agreement.mae_ms)


def _differences(agreement: EventAgreement) -> Iterable[Difference]:
    for reference_s, time_s in agreement.pairs:
        if abs(time_s - reference_s) > SAME_TIME_S:
            yield Difference(agreement.event, "moved", time_s, 1000 * (time_s - reference_s))
    yield from (Difference(agreement.event, "missed", time_s) for time_s in agreement.missed)
    yield from (Difference(agreement.event, "extra", time_s) for time_s in agreement.extra)
