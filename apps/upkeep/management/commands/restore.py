from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.common.commands import SiteCommand
from apps.upkeep.backups.restoring import restore


class Command(SiteCommand):
    help = "Check a backup, and fill an empty site from it. With DATABASE_URL, that moves a site to PostgreSQL."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *, file: Path, **options: Any) -> None:
        manifest = restore(Path(file))
        self.stdout.write(f"Restored the site as it was at {manifest.made_at}, with {len(manifest.files)} file(s).")
        if manifest.lost:
            self.stderr.write(f"The backup lacks {len(manifest.lost)} file(s). `gaitsite verify` shows what is hit.")
