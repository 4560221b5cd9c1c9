from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.catalog.access import dataset_named
from apps.common.commands import SiteCommand
from apps.exchange.exporting.options import CHOICE_TITLES, Options
from apps.exchange.exporting.services import start_export
from apps.jobs.local import require_success, run_here
from apps.labels.filters import DatasetTrialFilter


class Command(SiteCommand):
    help = "Write a labelled dataset to a folder or a zip."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("out", metavar="OUT", help="a new folder or .zip, or an earlier export to replace")
        parser.add_argument("--dataset", required=True, metavar="NAME")
        for name, choices in CHOICE_TITLES.items():
            parser.add_argument(
                f"--{name}", choices=choices, default=getattr(Options, name), help="default: %(default)s"
            )
        parser.add_argument("--no-subject-details", dest="subject_details", action="store_false")

    def handle(self, *, out: str, dataset: str, **given: Any) -> None:
        selection = DatasetTrialFilter(dataset_named(None, dataset), {})
        options = Options(**{name: given[name] for name in (*CHOICE_TITLES, "subject_details")})
        job = require_success(
            run_here(lambda: start_export(user=None, selection=selection, options=options, out=Path(out)), preload=())
        )
        for note in job.result["notes"]:
            self.stdout.write(note)
        self.stdout.write(f"{job.tally()} to {out}.")
