"""The backup format: a zip with a manifest, the rows as a SQLite file, and the stored files under their usual paths.

The SQLite file has the schema of the release that wrote it, and its table of applied migrations says which that is.
Every later release must open it, so add to this format and never change it.
"""

import hashlib
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self
from zipfile import BadZipFile, ZipFile

from django.contrib.sessions.models import Session
from django.db.models import Model

from apps.accounts.models import OneTimeLink, SignInAttempt
from apps.catalog.store import CHUNK_BYTES
from apps.common.errors import RefusedError
from apps.exchange.models import Upload
from apps.upkeep.database import site_models

FORMAT = 1
MANIFEST = "manifest.json"
DATABASE = "database.sqlite3"
PASSING = (OneTimeLink, Session, SignInAttempt, Upload)  # of no use on another day


@dataclass(frozen=True)
class Manifest:
    format: int
    software: str
    made_at: str
    migrations: list[str]
    database: str  # its SHA-256, as every stored file's name is
    files: list[str]
    lost: list[str]  # files that were damaged already, and so are not here

    @classmethod
    def of(cls, archive: ZipFile) -> Self:
        content = b"".join(chunks(archive, MANIFEST))
        try:
            given = json.loads(content)
            if given["format"] <= FORMAT:
                return cls(**{field.name: given[field.name] for field in fields(cls)})
        except (KeyError, TypeError, ValueError):
            raise damaged(archive, "its manifest cannot be read") from None
        raise too_new(given.get("software"))


def kept_models() -> list[type[Model]]:
    return [model for model in site_models() if model not in PASSING]


def member(sha256: str) -> str:
    return f"store/{sha256[:2]}/{sha256}"


@contextmanager
def open_archive(path: Path) -> Iterator[ZipFile]:
    try:
        archive = ZipFile(path)
    except (BadZipFile, NotImplementedError, ValueError):
        raise RefusedError(f"{path} is not a GaitSite backup, or it is cut short. Try another copy.") from None
    with archive:
        yield archive


def chunks(archive: ZipFile, name: str, sha256: str = "") -> Iterator[bytes]:
    """A member's content. It ends in a refusal if that is not what was written."""
    digest = hashlib.sha256()
    try:
        with archive.open(name) as file:
            while chunk := file.read(CHUNK_BYTES):
                digest.update(chunk)
                yield chunk
    except KeyError:
        raise damaged(archive, f"it lacks {name}") from None
    except (BadZipFile, EOFError, OSError, RuntimeError, ValueError, zlib.error):
        raise damaged(archive, f"{name} cannot be read") from None
    if sha256 and digest.hexdigest() != sha256:
        raise damaged(archive, f"{name} does not match its checksum")


def damaged(archive: ZipFile, how: str) -> RefusedError:
    return RefusedError(f"{archive.filename} is damaged, or is not a GaitSite backup: {how}. Try another copy.")


def too_new(software: str) -> RefusedError:
    return RefusedError(f"This backup was made by a newer version of GaitSite ({software}). Upgrade to restore it.")
