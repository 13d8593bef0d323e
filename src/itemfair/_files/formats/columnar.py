"""Parquet, Feather and data frames."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from itemfair._errors import InputError, counted
from itemfair._files.formats.foreign import is_collection, is_sparse, native
from itemfair._files.formats.part_files import by_number
from itemfair._files.table.columns import EMBEDDINGS, RUN, Kind, Reading, candidates, is_header
from itemfair._files.table.limits import MAX_NESTING, MAX_ROWS, check_size
from itemfair._files.table.table import Table
from itemfair._files.table.values import TEXT_TYPES, valid_text


def read_parquet(source: bytes | Path, name: str, kind: Kind, reading: Reading) -> Table:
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
    return from_arrow(table.column_names, columns, name, kind, reading)


def _in_order_of_parts(table: pa.Table, fragments: Sequence[Any]) -> pa.Table:
    """Arrow puts part-10 before part-9."""
    ends = np.cumsum([fragment.metadata.num_rows for fragment in fragments])
    parts = {
        Path(fragment.path): table.slice(start, end - start)
        for fragment, start, end in zip(fragments, [0, *ends], ends, strict=False)
    }
    return pa.concat_tables(parts[path] for path in sorted(parts, key=by_number))


def read_feather(content: bytes, name: str, kind: Kind, reading: Reading) -> Table:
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
    return from_arrow(table.column_names, table.columns, name, kind, reading)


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


def from_frame(frame: pd.DataFrame, name: str, kind: Kind, reading: Reading) -> Table:
    header = [str(column) for column in frame.columns]
    if not is_header(header, kind, reading):
        levels = [str(level) for level in frame.index.names]
        if reading.header and len(reading.header) == len(header):
            header = list(reading.header)
        elif is_header(levels + header, kind, reading):
            frame, header = _with_index(frame), levels + header
        elif len(levels) == 1 and not candidates(header, "user", kind, reading):
            # A row for each user, who is in the index.
            title = levels[0] if candidates(levels, "user", kind, reading) else ""
            frame, header = _with_index(frame), [title, *header]
    if kind is RUN and len(frame):
        for place in candidates(header, "item", kind, reading):
            if isinstance(frame.iloc[0, place], set | frozenset):
                raise InputError(f"{name} holds sets, which have no order. Give lists.")
    columns = [to_arrow(frame.iloc[:, place]) for place in range(len(header))]
    return from_arrow(header, columns, name, kind, reading)


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis(range(frame.shape[1]), axis=1).reset_index(allow_duplicates=True)


def to_arrow(values: Any) -> pa.ChunkedArray:
    array = None
    if not _mixes_numpy_in(values):
        with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
            array = pa.array(values, from_pandas=True)
    if array is None:
        array = _of_mixed_types([_texts(value, 0) for value in values])  # such as 7 and "007"
    if pa.types.is_float16(array.type):
        array = array.cast(pa.float32())
    return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])


def _mixes_numpy_in(values: Any) -> bool:
    """Arrow can crash the process where NumPy's arrays or dates stand among other objects."""
    if getattr(values, "dtype", object) != np.dtype(object):
        return False
    types = set(map(type, values)) - {type(None)}
    return len(types) > 1 and not types.isdisjoint({np.ndarray, np.datetime64, np.timedelta64})


def _texts(value: Any, depth: int) -> Any:
    value = native(value)
    if depth > MAX_NESTING:
        return []
    if isinstance(value, Mapping):
        return {valid_text(str(key)): _texts(part, depth + 1) for key, part in value.items()}
    if isinstance(value, pd.DataFrame):
        return _texts(value.to_dict("records"), depth)
    if isinstance(value, pa.Table):
        return _texts(value.to_pylist(), depth)
    if is_sparse(value):
        return {"sparse": None}
    if is_collection(value):
        return [_texts(part, depth + 1) for part in value]
    return valid_text(value)


def _of_mixed_types(values: list[Any]) -> pa.Array:
    """Among lists, a lone value is a list of one. What stays unlike is of no use as an id."""
    if any(isinstance(value, list) for value in values):
        values = [[value] if isinstance(value, str) else value for value in values]
    try:
        return pa.array(values)
    except pa.ArrowException:
        return pa.array([{"mixed": None}] * len(values))


def from_arrow(
    header: Sequence[str],
    columns: Sequence[pa.ChunkedArray],
    name: str,
    kind: Kind,
    reading: Reading,
) -> Table:
    """A flat table. Columns that hold each row's list become one row for each entry."""
    columns = [_without_views(column) for column in columns]
    table = Table(name, list(header), list(columns))
    nested = [place for place, column in enumerate(columns) if pa.types.is_nested(column.type)]
    nested = [place for place in nested if hasattr(columns[place].type, "value_type")]
    items = candidates(header, "item", kind, reading)
    leading = nested if kind is EMBEDDINGS or not items else [at for at in items if at in nested]
    if not leading:
        return table
    lengths = pc.fill_null(pc.list_value_length(columns[leading[0]]), 0).to_numpy()
    parents = np.repeat(np.arange(len(lengths)), lengths)
    flat = Table(name, [], [], origins=parents + 1, from_lists=True)
    for place, (title, column) in enumerate(zip(header, columns, strict=True)):
        parallel = place in nested and np.array_equal(
            pc.fill_null(pc.list_value_length(column), 0).to_numpy(), lengths
        )
        column = pc.list_flatten(column) if parallel else column.take(parents)
        is_struct = parallel and pa.types.is_struct(column.type)
        flat.header += [field.name for field in column.type] if is_struct else [title]
        flat.columns += column.flatten() if is_struct else [column]
    flat.notes += empty_lists_note(name, int(np.count_nonzero(lengths == 0)))
    return flat


def _without_views(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Few of Arrow's functions take the views that polars writes, and categories hide text."""
    if pa.types.is_dictionary(column.type) and not pa.types.is_nested(column.type.value_type):
        chunks = [
            _without_views(pa.chunked_array([c.dictionary])).take(c.indices) for c in column.chunks
        ]
        return pa.chunked_array([part for c in chunks for part in c.chunks]) if chunks else column
    if pa.types.is_string_view(column.type):
        return column.cast(pa.large_string())
    if getattr(column.type, "value_type", None) == pa.string_view():
        return pa.chunked_array([pa.array(column.to_pylist(), pa.large_list(pa.large_string()))])
    return column


def empty_lists_note(name: str, empty: int) -> list[str]:
    return [f"{name}: {counted(empty, 'empty list')}, taken as no list."] if empty else []
