"""The analyses that can be run on trials. Pages, the API and the `analyze` command all offer this list."""

from dataclasses import dataclass

from gaitcore.gait.segmentation import METHODS
from gaitcore.methods import Registry


@dataclass(frozen=True)
class Analysis:
    """Its work on one trial is the job step `analysis.NAME`."""

    name: str
    title: str
    summary: str
    methods: Registry
    default: str = ""  # a method's name; blank if each trial gets the method that suits it


ANALYSES = {
    analysis.name: analysis
    for analysis in (
        Analysis(
            "segment",
            "Find gait events",
            "Adds a new version of each trial's labels. Edited, imported and approved labels stay current.",
            METHODS,
        ),
    )
}
