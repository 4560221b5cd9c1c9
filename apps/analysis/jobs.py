from apps.analysis import segmenting
from apps.jobs.running import Run, step
from apps.labels.services import add_version


@step("analysis.segment")
def segment(run: Run) -> None:
    trial = run.trial()
    drafted = segmenting.segment(trial.channels(), trial, run.job.created_by, **run.shared)
    with run.finish() as result:
        if drafted is None:
            result.update(outcome="skipped", summary=segmenting.NOTHING_TO_SEGMENT)
            return
        version = add_version(trial, drafted)
        result.update(
            outcome="segmented",
            summary=segmenting.describe(drafted),
            notes=version.details["notes"],
            link={"title": "Open the labels", "url": version.get_absolute_url()},
            version=version.pk,
        )
