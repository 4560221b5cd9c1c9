"""Parquet tables."""

from pathlib import Path

import numpy as np

from gaitcore.errors import FormatError
from gaitcore.formats.mapping import Mapping
from gaitcore.formats.request import check_size
from gaitcore.formats.tables.heading import Heading
from gaitcore.formats.tables.table import Table, TableBuilder
from gaitcore.recording import Limits

MAGIC = b"PAR1"


def read_table(path: Path, mapping: Mapping, limits: Limits, headers_only: bool) -> Table:
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    try:
        with ParquetFile(path) as file:
            check_size(limits, samples=file.metadata.num_rows)
            heading = Heading([name.strip() for name in file.schema_arrow.names], [], [], 0)
            builder = TableBuilder(heading, [], mapping.decimal, limits)
            first_row = 2  # as if the header were a row, like in any other table
            for batch in () if headers_only else file.iter_batches(use_threads=False):
                columns = [
                    array.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
                    if pa.types.is_floating(array.type) or pa.types.is_integer(array.type)
                    else [cell or "" for cell in array.cast(pa.string()).to_pylist()]
                    for array in batch.columns
                ]
                builder.add_columns(first_row + np.arange(len(batch)), columns)
                first_row += len(batch)
    except (pa.ArrowException, OSError) as error:
        raise FormatError("the Parquet file is damaged or cut short. Export or copy it again.") from error
    return builder.build()
