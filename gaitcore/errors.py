"""Errors whose message is written for the user: the place, the cause and the way out."""


class GaitError(ValueError):
    """The input cannot be used, for the reason that the message gives."""


class FormatError(GaitError):
    """A file cannot be read or written. Rows count from 1, as a spreadsheet shows them."""

    def __init__(self, cause: str, file: str = "", row: int | None = None, column: str = "") -> None:
        super().__init__(cause, file, row, column)
        self.cause, self.file, self.row, self.column = cause, file, row, column

    def __str__(self) -> str:
        parts = (self.file, self.row and f"row {self.row}", self.column and f"column {self.column}")
        place = ", ".join(str(part) for part in parts if part)
        return f"{place}: {self.cause}" if place else self.cause
