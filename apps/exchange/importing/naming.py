"""The subject, mode and number that a recording is imported under."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

from gaitcore.formats.discovery import Source
from gaitcore.recording import Recording

USUAL_MODE = "WAK"


@dataclass(frozen=True)
class Name:
    """With no number, a trial gets the next one that is free."""

    subject: str
    mode: str
    number: int | None
    notes: tuple[str, ...] = ()


def name_of(found: Source | Recording, file: str, told: Mapping[str, Any]) -> Name:
    """What the user `told` comes first, and then what the files say.

    A file that names nobody is its own subject: guessing that two files are one person would spoil any statistic.
    """
    name = Name(
        str(told.get("subject") or found.subject).strip(),
        str(told.get("mode") or found.mode).strip().upper(),
        found.number if told.get("number") is None else told["number"],
    )
    if not name.subject:
        stem = re.sub(r"[^\w. -]+", "-", PurePosixPath(file).stem)[:50].strip("_. -") or "Unknown"
        name = replace(name, subject=stem, notes=(f"The file names no subject, so it is filed under {stem}.",))
    if not name.mode:
        note = f"The file names no mode, so it is taken to be level walking ({USUAL_MODE})."
        name = replace(name, mode=USUAL_MODE, notes=(*name.notes, note))
    return name
