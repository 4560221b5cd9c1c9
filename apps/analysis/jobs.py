from typing import Any

from django.template.defaultfilters import pluralize

from apps.analysis import denoising, detecting, segmenting
from apps.analysis.detectors import Detector
from apps.analysis.muscles import NO_EMG, NOT_DENOISED, merge_notes, muscles_of
from apps.catalog.models import Trial
from apps.jobs.running import Run, step
from apps.labels.services import Draft, add_version


@step("analysis.segment")
def segment(run: Run) -> None:
    trial = run.trial()
    drafted = segmenting.segment(trial.channels(), trial, run.job.created_by, **run.shared)
    if drafted is None:
        _skip(run, segmenting.NOTHING_TO_SEGMENT)
        return
    with run.finish() as result:
        result.update(_add(trial, drafted), outcome="segmented", summary=segmenting.describe(drafted))


@step("analysis.denoise")
def denoise(run: Run) -> None:
    trial = run.trial()
    signals = denoising.denoise(muscles_of(trial), run.progress, **run.shared)
    if not signals:
        _skip(run, NO_EMG)
        return
    with run.finish() as result:
        denoising.save_derived(signals)
        result.update(
            outcome="denoised",
            summary=f"{len(signals)} channel{pluralize(len(signals))} ({signals[0].method})",
            notes=merge_notes({signal.name: signal.notes for signal in signals}),
            link={"title": "Open the trial", "url": trial.get_absolute_url()},
            signals=[signal.pk for signal in signals],
        )


@step("analysis.onsets")
def find_onsets(run: Run) -> None:
    trial = run.trial()
    detector = Detector.of(trial.dataset, **run.shared)
    signals = detecting.signals_to_read(trial, muscles_of(trial), detector)
    if not signals:
        _skip(run, NOT_DENOISED if signals is None else NO_EMG)
        return
    drafted = detecting.detect(trial, signals, detector, run.job.created_by, run.progress)
    bursts = len(drafted.version.data["bursts"])
    summary = f"{bursts} burst{pluralize(bursts)} in {len(signals)} channel{pluralize(len(signals))} ({detector.title})"
    with run.finish() as result:
        result.update(_add(trial, drafted, "&kind=emg"), outcome="labelled", summary=summary)


def _skip(run: Run, reason: str) -> None:
    with run.finish() as result:
        result.update(outcome="skipped", summary=reason)


def _add(trial: Trial, drafted: Draft, view: str = "") -> dict[str, Any]:
    version = add_version(trial, drafted)
    link = {"title": "Open the labels", "url": version.get_absolute_url() + view}
    return {"notes": version.details["notes"], "link": link, "version": version.pk}
