"""Making a backup while the site runs. Rows are read at one moment, and the files that they name never change."""

import json
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from tqdm import tqdm

from apps.catalog import store
from apps.common.errors import RefusedError
from apps.jobs.models import Job, State
from apps.upkeep import database, inventory
from apps.upkeep.backups.archive import DATABASE, FORMAT, MANIFEST, Manifest, kept_models, member
from gaitcore import __version__

INTERRUPTED = "This had not ended when the backup was made. Retry it, or for an import, upload the files again."


def back_up(target: Path, *, despite_damage: bool = False) -> Manifest:
    """`target` appears, or is replaced, only once the archive is whole and on disk."""
    if target.is_dir() or not target.parent.is_dir() or (target.exists() and not target.is_file()):
        raise RefusedError(f"{target} cannot be written. Name a file in a folder that exists, such as backup.zip.")
    with (
        inventory.upkeep_lock(),
        tempfile.TemporaryDirectory(dir=store.scratch()) as scratch,
        tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as beside,
    ):
        rows, draft = Path(scratch, DATABASE), Path(beside, "draft")
        made_at = timezone.now().isoformat(timespec="seconds")
        needed, migrations = _copy_database(rows)
        draft.touch(mode=0o600)
        with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            archive.write(rows, DATABASE)
            files = [name for name in tqdm(needed, "Backing up", leave=False) if _add(archive, name, despite_damage)]
            lost = sorted(set(needed) - set(files))
            manifest = Manifest(FORMAT, __version__, made_at, migrations, store.checksum(rows), files, lost)
            archive.writestr(MANIFEST, json.dumps(vars(manifest), indent=1))
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    return manifest


def _copy_database(path: Path) -> tuple[list[str], list[str]]:
    """Returns the files that the copy needs, and the migrations that made its tables."""
    with database.sqlite_file(path) as copy:
        with database.using(copy):
            database.migrate()
        copy.disable_constraint_checking()  # tables arrive one by one
        with database.snapshot():
            copy.cursor().execute("BEGIN")
            for model in kept_models():
                database.copy_rows(model, copy)
            for model in database.site_models():
                database.copy_counter(model, copy)
            copy.cursor().execute("COMMIT")
        with database.using(copy):
            if faults := database.structural_faults():
                raise RefusedError(f"The database is damaged: {faults[0]}. `gaitsite verify` shows what is hit.")
            Job.objects.open().update(state=State.FAILED, error=INTERRUPTED, claim=None, ended_at=timezone.now())
            return sorted(inventory.referenced()), sorted(map(".".join, MigrationRecorder(copy).applied_migrations()))


def _add(archive: ZipFile, name: str, despite_damage: bool) -> bool:
    path, sound = store.path_of(name), False
    with suppress(OSError):
        sound = store.checksum(path) == name
    if sound:
        archive.write(path, member(name))
    elif not despite_damage:
        raise RefusedError(
            f"{member(name)} is missing or damaged, so no backup was written. `gaitsite verify` shows what is hit, "
            "and `--despite-damage` saves all the rest."
        )
    return sound
