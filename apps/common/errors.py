"""Refusals. Services raise them, and pages, the API, commands and jobs each show the message in their own way."""

import errno
from typing import Any

from django.db import DataError, OperationalError

from gaitcore.errors import GaitError


class RefusedError(GaitError):
    """`context` is whatever a program needs to act on the refusal."""

    status = 400
    code = "invalid"

    def __init__(self, message: str, **context: Any) -> None:
        super().__init__(message)
        self.context = context


class ForbiddenError(RefusedError):
    status = 403
    code = "forbidden"


class NotFoundError(RefusedError):
    """Also raised for what exists but is none of the user's business, so that the two cannot be told apart."""

    status = 404
    code = "not_found"

    def __init__(self, message: str = "There is nothing here, or you have no access to it.") -> None:
        super().__init__(message)


class ConflictError(RefusedError):
    status = 409
    code = "conflict"


class TooLargeError(RefusedError):
    status = 413
    code = "too_large"


class DiskFullError(RefusedError):
    status = 507
    code = "disk_full"

    def __init__(self) -> None:
        super().__init__("The server's disk is full, so this was not saved. Free some space and try again.")


def as_refusal(error: BaseException) -> RefusedError | None:
    """The refusal that an error amounts to, or None if it is a fault of the software."""
    if isinstance(error, RefusedError):
        return error
    if isinstance(error, GaitError):
        return RefusedError(str(error))
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return DiskFullError()
    if isinstance(error, OperationalError) and ("disk is full" in str(error) or "No space left" in str(error)):
        return DiskFullError()
    if isinstance(error, DataError) and ("NUL (0x00)" in str(error) or "\\u0000" in str(error)):
        return RefusedError("A name or a note has a NUL character, which PostgreSQL cannot store. Remove it.")
    return None
