"""Which files the store holds, which the database needs, and the lock that keeps the two still."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model
from filelock import FileLock, Timeout

from apps.catalog import store
from apps.catalog.models import StoredFileField
from apps.common.errors import ConflictError
from apps.exchange.models import ReleasedTrial
from apps.upkeep.database import site_models


@contextmanager
def upkeep_lock(wait_s: float = -1) -> Iterator[None]:
    """Held by whatever removes stored files, and by whatever needs them all to stay."""
    try:
        lock = FileLock(settings.DATA_DIR / "upkeep.lock").acquire(wait_s)
    except Timeout:
        raise ConflictError("A backup or a check of the whole site is running. Try again when it has ended.") from None
    with lock:
        yield


def file_fields() -> Iterator[tuple[type[Model], str]]:
    for model in site_models():
        yield from ((model, field.name) for field in model._meta.fields if isinstance(field, StoredFileField))


def referenced() -> set[str]:
    names: set[str] = set()
    for model, field in file_fields():
        names.update(model._base_manager.order_by().values_list(field, flat=True).distinct())
    for signals in ReleasedTrial.objects.order_by().values_list("snapshot__signals", flat=True).iterator(200):
        names.update(signal["file"] for signal in signals)
    return names - {""}


def stored() -> dict[str, Path]:
    return {path.name: path for path in store.root().glob("??/*") if path == store.path_of(path.name)}


def claim_store() -> None:
    """Note which database the store belongs to."""
    _owner_file().write_text(_identity())


def claim_store_if_free() -> None:
    if not owns_store() and not (_owner_file().exists() and any(store.root().glob("??/*"))):
        claim_store()


def owns_store() -> bool:
    """To the wrong database, as after a slip with DATABASE_URL, every stored file looks like a leftover."""
    return _owner_file().exists() and _owner_file().read_text() == _identity()


def _owner_file() -> Path:
    return settings.DATA_DIR / "store-owner"


def _identity() -> str:
    return str(MigrationRecorder.Migration.objects.earliest("id").applied.timestamp())
