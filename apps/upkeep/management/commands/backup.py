from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.template.defaultfilters import filesizeformat

from apps.common.commands import SiteCommand
from apps.upkeep.backups.writing import back_up


class Command(SiteCommand):
    help = "Write the whole site to one zip archive. The site may be running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--despite-damage", action="store_true", help="leave out stored files that are damaged")

    def handle(self, *, file: Path, despite_damage: bool, **options: Any) -> None:
        manifest = back_up(Path(file), despite_damage=despite_damage)
        size = filesizeformat(Path(file).stat().st_size)
        self.stdout.write(f"Wrote {file} ({size}): the database and {len(manifest.files)} stored file(s).")
        if manifest.lost:
            self.stderr.write(f"It lacks {len(manifest.lost)} damaged file(s). Keep your earlier backups.")
