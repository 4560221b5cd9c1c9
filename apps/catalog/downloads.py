"""Sending files. The caller has checked the permission."""

import re
from typing import IO

from django.http import FileResponse

from apps.catalog import store

FILE = {(200, "application/octet-stream"): bytes}  # how the API's schema describes a download


def attachment(content: IO[bytes], name: str) -> FileResponse:
    """A download that a browser will save and never show, under a name that is safe on any system."""
    safe_name = re.sub(r"[^\w.()+ -]+", "_", name).strip(". ") or "download"
    return FileResponse(content, as_attachment=True, filename=safe_name, content_type="application/octet-stream")


def download(sha256: str, name: str) -> FileResponse:
    try:
        return attachment(store.path_of(sha256).open("rb"), name)
    except FileNotFoundError as error:
        raise store.MissingFileError(sha256) from error
