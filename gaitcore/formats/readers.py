"""The registry of formats, and the one way to read any of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitcore.errors import FormatError, GaitError
from gaitcore.formats import accelerometer_log, c3d, layout, matlab, myo_capture, physionet, plain_table
from gaitcore.formats.mapping import Mapping
from gaitcore.formats.naming import unique_names
from gaitcore.formats.request import Reader, Request, check_size
from gaitcore.formats.source import Source
from gaitcore.recording import Limits, Recording

# Discovery offers a file to each in turn, so the most general comes last.
READERS: dict[str, Reader] = {
    "layout": layout.READER,
    "matlab": matlab.READER,
    "myo-capture": myo_capture.READER,
    "wfdb": physionet.READER,
    "c3d": c3d.READER,
    "accelerometer-log": accelerometer_log.READER,
    "table": plain_table.READER,
}


def read(
    source: Source,
    root: Path,
    mapping: Mapping | None = None,
    limits: Limits = Limits(),  # noqa: B008
) -> list[Recording]:
    """The trials that a source holds. Whatever goes wrong is a FormatError that names the file."""
    request = Request(source, root, mapping or Mapping(), limits)
    with _reading(request) as reader:
        return [_finish(recording, request) for recording in reader.read(request)]


def read_headers(source: Source, root: Path, mapping: Mapping | None = None) -> list[str]:
    request = Request(source, root, replace(mapping or Mapping(), columns={}), Limits())
    with _reading(request) as reader:
        if reader.headers:
            return reader.headers(request)
        return unique_names([channel.name for channel in reader.read(request)[0].channels])


@contextmanager
def _reading(request: Request) -> Iterator[Reader]:
    if request.source.format not in READERS:
        raise FormatError(f"the format must be one of {', '.join(READERS)}.", request.file)
    reader = READERS[request.source.format]
    try:
        for file in request.source.files:
            if not (request.root / file).is_file():
                raise FormatError("the file is missing. Add it and import again.", file)
            if not (request.root / file).stat().st_size:
                raise FormatError("the file is empty. Save or copy it again.", file)
        with np.errstate(all="ignore"):
            yield reader
    except FormatError as error:
        raise FormatError(error.cause, error.file or request.file, error.row, error.column) from error
    except GaitError as error:
        raise FormatError(str(error), request.file) from error
    except PermissionError as error:
        raise FormatError("the file may not be opened. Close it, or check its permissions.", request.file) from error
    except Exception as error:  # a parser fails on a damaged file in more ways than can be listed
        cause = f"the file cannot be read as {reader.title}: it is damaged, cut short or of another kind."
        raise FormatError(f"{cause} Save or copy it again.", request.file) from error


def _finish(recording: Recording, request: Request) -> Recording:
    """Apply the mapping's columns, and hold every format to the same promises."""
    source, mapping = request.source, request.mapping
    headers = unique_names([channel.name for channel in recording.channels])
    channels = [
        mapping.column(header).apply(replace(channel, name=header))
        for header, channel in zip(headers, recording.channels, strict=True)
        if not mapping.column(header).skip
    ]
    if not channels:
        raise FormatError(
            "there are no channels to import. Check that this is a recording, and what the mapping skips."
        )
    check_size(request.limits, channels=len(channels), samples=max(map(len, channels)))
    names = [channel.name for channel in channels]
    for channel in channels:
        if names.count(channel.name) > 1:
            raise FormatError("the mapping gives two channels this name. Rename one.", column=channel.name)
        if not len(channel) or not 0 < channel.rate_hz < np.inf or not np.isfinite(channel.start_s):
            raise FormatError("the channel has no samples, or no rate. Export it again.", column=channel.name)
        if np.isinf(channel.samples).any():
            raise FormatError("the channel holds an infinite value. Correct it or make it NaN.", column=channel.name)
    mapped = {header: told for header in headers if (told := mapping.column(header).to_json())}
    return replace(
        recording,
        channels=tuple(channels),
        subject=recording.subject or source.subject,
        mode=recording.mode or source.mode,
        number=source.number if recording.number is None else recording.number,
        extras=recording.extras | ({"mapped_columns": mapped} if mapped else {}),
    )
