"""Parquet and Feather."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from itemfair._errors import InputError
from itemfair._files.formats.frames import from_arrow
from itemfair._files.formats.part_files import by_number
from itemfair._files.table.limits import MAX_NESTING, MAX_ROWS, check_size
from itemfair._files.table.table import Table
from itemfair._files.table.values import TEXT_TYPES


def read_parquet(source: bytes | Path, name: str) -> Table:
    """One Parquet file, or a folder of them."""
    try:
        opened = pa.BufferReader(source) if isinstance(source, bytes) else source
        dataset = pq.ParquetDataset(opened)
        _check_parquet([fragment.metadata for fragment in dataset.fragments], name)
        # Text stays packed until its size is known: one long value can be repeated at no cost.
        texts = [field.name for field in dataset.schema if field.type in TEXT_TYPES]
        table = pq.ParquetDataset(opened, read_dictionary=texts).read()
        if isinstance(source, Path):
            table = _in_order_of_parts(table, dataset.fragments)
    except (pa.ArrowException, OSError) as error:
        what = "a whole Parquet file" if isinstance(source, bytes) else "a folder of Parquet files"
        raise InputError(
            f"{name} is not {what} ({error}). Check the path, or save it again."
        ) from None
    check_size(name, sum(_text_size(chunk) for column in table.columns for chunk in column.chunks))
    columns = [
        column.cast(pa.large_string()) if title in texts else column
        for title, column in zip(table.column_names, table.columns, strict=True)
    ]
    return from_arrow(table.column_names, columns, name)


def _in_order_of_parts(table: pa.Table, fragments: Sequence[Any]) -> pa.Table:
    """Arrow puts part-10 before part-9."""
    ends = np.cumsum([fragment.metadata.num_rows for fragment in fragments])
    parts = {
        Path(fragment.path): table.slice(start, end - start)
        for fragment, start, end in zip(fragments, [0, *ends], ends, strict=False)
    }
    return pa.concat_tables(parts[path] for path in sorted(parts, key=by_number))


def read_feather(content: bytes, name: str) -> Table:
    """Arrow's own format, as a file or as a stream."""
    batches: list[pa.RecordBatch] = []
    size = 0
    try:
        if content.startswith(b"ARROW1"):
            reader = pa.ipc.open_file(content)
            stream = map(reader.get_batch, range(reader.num_record_batches))
        else:
            reader = stream = pa.ipc.open_stream(content)
        for batch in stream:
            batch.validate(full=True)
            size += max(batch.nbytes, len(batch)) + sum(map(_text_size, batch.columns))
            check_size(name, size)
            batches.append(batch)
        table = pa.Table.from_batches(batches, reader.schema)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{name} is not a whole Feather file ({error}). Save it again.") from None
    return from_arrow(table.column_names, table.columns, name)


def _text_size(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type) or chunk.type.value_type not in TEXT_TYPES:
        return 0
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)


def _check_parquet(files: list[pq.FileMetaData], name: str) -> None:
    groups = [file.row_group(place) for file in files for place in range(file.num_row_groups)]
    chunks = [[group.column(place) for place in range(group.num_columns)] for group in groups]
    check_size(name, sum(group.total_byte_size for group in groups))
    if sum(max((chunk.num_values for chunk in group), default=0) for group in chunks) > MAX_ROWS:
        raise InputError(f"{name} has more than {MAX_ROWS:,} rows, the limit. Keep fewer ranks.")
    if any(chunk.path_in_schema.count(".") > MAX_NESTING for group in chunks for chunk in group):
        raise InputError(f"{name} is nested more than {MAX_NESTING} deep. Save it as a flat table.")
