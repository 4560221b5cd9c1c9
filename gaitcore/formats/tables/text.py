"""Delimited text. Arrow parses each block of lines, and a block that it refuses is read cell by cell."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from gaitcore.errors import FormatError
from gaitcore.formats.mapping import Mapping
from gaitcore.formats.tables.cells import Row, is_blank
from gaitcore.formats.tables.decoding import FALLBACK, open_text
from gaitcore.formats.tables.heading import MOST_HEAD_ROWS, find_heading, take_head
from gaitcore.formats.tables.table import Table, TableBuilder
from gaitcore.recording import Limits

_BLOCK_CHARS = 1 << 21
_LONGEST_LINE = 1 << 18
_SPACES, _NONE = " ", "\x1f"
_VICON_SECTION = re.compile(r"^(Devices|Trajectories|Model Outputs|Joints|Segments)[,;\t]*$", re.M)


def read_table(path: Path, mapping: Mapping, limits: Limits, headers_only: bool) -> Table:
    with open_text(path, mapping.encoding) as file:
        lines = _first_lines(file)
        delimiter = _delimiter(lines, mapping.decimal)
        head = take_head(_rows(lines, delimiter))
        heading = find_heading(head, mapping.header_row)
        builder = TableBuilder(heading, head, mapping.decimal, limits)
        if builder.width > len(heading.headers) and any(heading.headers):
            cause = f"the header names {len(heading.headers)} columns, but the rows below have {builder.width}."
            raise FormatError(f"{cause} Complete the header, or look for a decimal comma.", row=heading.last_row)
        if (
            file.encoding == FALLBACK
            and not mapping.encoding
            and not "".join(heading.headers + heading.units).isascii()
        ):
            builder.notes.append(
                "The text was read as Windows-1252. If names look wrong, give the encoding in a mapping."
            )
        if not headers_only:
            _add_body(builder, file, lines, delimiter, head)
    table = builder.build()
    for column in table.columns:
        column.stored_as_text = True
    return table


def read_rows(path: Path) -> list[Row]:
    with open_text(path) as file:
        lines = file.readlines()
    return list(_rows(lines, _delimiter(lines[:MOST_HEAD_ROWS], None, sample_lines=MOST_HEAD_ROWS)))


def _first_lines(file: TextIO) -> list[str]:
    lines = list(islice(iter(lambda: file.readline(_LONGEST_LINE), ""), MOST_HEAD_ROWS))
    if any(len(line) == _LONGEST_LINE for line in lines):
        raise FormatError("a line is far too long for a table. Save the samples in rows, with a column per channel.")
    return lines


def _delimiter(lines: list[str], decimal: str | None, sample_lines: int = 30) -> str:
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.I)):
        return declared[1]
    filled = [line for line in lines if line.strip()]
    sample = [re.sub(r'"[^"]*"', "0", line) for line in filled[-sample_lines:]]
    for delimiter in "\t;|,":
        if 2 * sum(delimiter in line.rstrip("\t\n") for line in sample) > len(sample):
            break
    else:
        return _SPACES if 2 * sum(len(line.split()) > 1 for line in sample) > len(sample) else ","
    if delimiter == ",":  # they may be decimal commas, between spaces or in a single column
        if all(re.search(r"\d +-?\d", line) and ", " not in line and ":" not in line for line in sample[-3:]):
            return _SPACES
        headings = [line for line in filled if re.search("[a-df-z]", line, re.I)]
        is_single = all(re.fullmatch(r"\s*-?\d+(,\d+([eE][+-]?\d+)?)?\s*", line) for line in sample[1:])
        if is_single and (decimal == "," or (headings and "," not in "".join(headings))):
            return _NONE
    return delimiter


def _split(lines: list[str], delimiter: str) -> Iterable[list[str]]:
    if delimiter == _SPACES:
        lines = [line.strip() for line in lines]
    if any('"' in line for line in lines):
        try:
            return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:  # a stray quote must not swallow the lines after it
            return (next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) for line in lines)
    return (line.split() if delimiter == _SPACES else line.rstrip("\n").split(delimiter) for line in lines)


def _rows(lines: list[str], delimiter: str, first_row: int = 1) -> Iterator[Row]:
    """Rows are numbered by the line on which they end."""
    number = first_row - 1
    for cells in _split(lines, delimiter):
        number += 1 + "".join(cells).rstrip("\n").count("\n")
        if not all(map(is_blank, cells)):
            yield Row(number, cells)


def _add_body(builder: TableBuilder, file: TextIO, lines: list[str], delimiter: str, head: list[Row]) -> None:
    last_row = builder.heading.last_row
    sample = [row.cells for row in head if row.number > last_row]
    cells_a_row = max(map(len, sample), default=0)
    worded = {at for cells in sample for at, cell in enumerate(cells) if builder.numbers.parse(cell) is None}
    has_sections = any(_VICON_SECTION.match(cells[0]) for cells in builder.heading.preamble)
    block = "".join(lines[last_row:])
    while block := block + file.read(_BLOCK_CHARS) + file.readline(_LONGEST_LINE):
        section = _VICON_SECTION.search(block) if has_sections else None
        block = block[: section.start()] if section else block
        count = block.count("\n") + (not block.endswith("\n"))
        if not _add_quickly(builder, block, delimiter, last_row + 1, count, cells_a_row, worded):
            rows = list(_rows([line + "\n" for line in block.split("\n")], delimiter, last_row + 1))
            _check_short_rows(builder, rows, is_cut=not block.endswith("\n"))
            builder.add_rows(rows)
        if section:
            builder.notes.append(f"Only the first section was read; “{section[1]}” and what follows were left out.")
            return
        last_row, block = last_row + count, ""


def _check_short_rows(builder: TableBuilder, rows: list[Row], *, is_cut: bool) -> None:
    """Some programs leave out the blank cells that end a row, so a short row is only wrong at the file's end."""
    short = [row for row in rows if len(row.cells) < builder.width and builder.numbers.parse(row.cells[0]) is not None]
    if is_cut and short == rows[-1:] and short:
        cause = "the file ends in the middle of this row, so it was cut short. Copy it again, or delete the row."
        raise FormatError(cause, row=short[0].number)
    if short and not any(note.startswith("Some rows") for note in builder.notes):
        builder.notes.append(
            f"Some rows end early, the first being row {short[0].number:,}. The rest was read as blank."
        )


def _add_quickly(
    builder: TableBuilder, block: str, delimiter: str, first_row: int, count: int, cells_a_row: int, worded: set[int]
) -> bool:
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    if delimiter == _SPACES or not delimiter.isascii() or cells_a_row < builder.width:
        return False
    names = [str(at) for at in range(cells_a_row)]
    types = {name: pa.string() if at in worded else pa.float64() for at, name in enumerate(names)}
    data = block.encode()
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                column_types=types,
                null_values=[""],
                strings_can_be_null=True,
                decimal_point=builder.numbers.decimal or ".",
            ),
        )
    except pa.ArrowInvalid:
        return False
    arrays = [column.chunk(0) for column in table.columns]
    if len(table) != count or len(arrays[0]) != count or any(a.null_count < count for a in arrays[builder.width :]):
        return False
    present = [_present(array) for array in arrays[: builder.width]]
    kept = np.logical_or.reduce(present)
    columns: list[Any] = [
        [cell or "" for cell, keep in zip(array.to_pylist(), kept, strict=True) if keep]
        if at in worded
        else np.where(mask, np.frombuffer(array.buffers()[1], np.float64, count), np.nan)[kept]
        for at, (array, mask) in enumerate(zip(arrays, present, strict=False))
    ]
    if kept.any():
        builder.add_columns(first_row + np.flatnonzero(kept), columns)
    return True


def _present(array: Any) -> np.ndarray:
    """Read from Arrow's own buffers, because its `to_numpy` imports pandas."""
    if not array.null_count:
        return np.ones(len(array), dtype=bool)
    return np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), count=len(array), bitorder="little").view(bool)
