"""Parquet, data frames and arrays."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from itemfair._errors import InputError, counted
from itemfair._files.columns import EMBEDDINGS, ITEMS, Kind, Reading, candidates, is_header
from itemfair._files.limits import MAX_NESTING, MAX_ROWS, check_size
from itemfair._files.table import Table
from itemfair._files.values import as_text

_TEXT_TYPES = (pa.string(), pa.large_string())


def read_parquet(source: bytes | Path, name: str, kind: Kind, reading: Reading) -> Table:
    """One Parquet file, or a folder of them."""
    try:
        opened = pa.BufferReader(source) if isinstance(source, bytes) else source
        dataset = pq.ParquetDataset(opened)
        _check_parquet([fragment.metadata for fragment in dataset.fragments], name)
        # Text stays packed until its size is known: one long value can be repeated at no cost.
        texts = [field.name for field in dataset.schema if field.type in _TEXT_TYPES]
        table = pq.ParquetDataset(opened, read_dictionary=texts).read()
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


def _text_size(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type) or chunk.type.value_type not in _TEXT_TYPES:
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
            frame, header = frame.reset_index(allow_duplicates=True), levels + header
    columns = [to_arrow(frame.iloc[:, place]) for place in range(len(header))]
    return from_arrow(header, columns, name, kind, reading)


def to_arrow(values: Any) -> pa.ChunkedArray:
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # a mix of types, such as 7 and "007"
        array = pa.array([_texts(value) for value in values])
    return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])


def _texts(value: Any) -> Any:
    return [as_text(part) for part in value] if isinstance(value, list) else as_text(value)


def from_arrow(
    header: Sequence[str],
    columns: Sequence[pa.ChunkedArray],
    name: str,
    kind: Kind,
    reading: Reading,
) -> Table:
    """A flat table. Columns that hold each row's list become one row for each entry."""
    table = Table(name, list(header), list(columns))
    nested = [place for place, column in enumerate(columns) if pa.types.is_nested(column.type)]
    nested = [place for place in nested if hasattr(columns[place].type, "value_type")]
    items = candidates(header, "item", kind, reading)
    leading = nested if kind is EMBEDDINGS or not items else [at for at in items if at in nested]
    if not leading:
        return table
    lengths = pc.fill_null(pc.list_value_length(columns[leading[0]]), 0).to_numpy()
    parents = np.repeat(np.arange(len(lengths)), lengths)
    flat = Table(name, [], [], origins=parents + 1)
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


def empty_lists_note(name: str, empty: int) -> list[str]:
    return [f"{name}: {counted(empty, 'empty list')}, taken as no list."] if empty else []


def read_npy(content: bytes, name: str, kind: Kind) -> Table:
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except (ValueError, EOFError, MemoryError):
        raise InputError(
            f"{name} is cut short or holds pickled objects, which are never loaded. "
            "Save it as an array of numbers or text."
        ) from None
    return from_array(array, name, kind)


def from_array(array: np.ndarray[Any, Any], name: str, kind: Kind) -> Table:
    """A list of ids, or a matrix whose row numbers, from 0, are the ids of its rows."""
    if kind is ITEMS and array.ndim == 1:
        return Table(name, ["item"], [to_arrow(array)])
    if kind is ITEMS or array.ndim != 2:
        wanted = {"items": "one id after another", "embeddings": "items x dimensions"}
        raise InputError(
            f"{name} has the shape {array.shape}. Give {wanted.get(kind.name, 'users x k')}."
        )
    if kind is not EMBEDDINGS and array.dtype.kind in "biuf":
        known = array[~pd.isna(array)].astype(float, copy=False)
        if (known % 1).any() or (array.shape[1] > 2 and np.isin(known, (0, 1)).all()):
            raise InputError(f"{name} looks like users x items. Give each user a row of item ids.")
    filled = np.ones(array.shape, dtype=bool)
    if kind is not EMBEDDINGS:
        padding = pd.isna(array)
        padding[~padding] = array[~padding] == -1
        # Only what trails is padding. A gap within a list is reported as a missing id.
        filled = ~np.logical_and.accumulate(padding[:, ::-1], axis=1)[:, ::-1]
        if (padding & filled).any():
            row = np.flatnonzero((padding & filled).any(axis=1))[0]
            raise InputError(f"{name}, row {row}: an id is missing. Pad lists at their end only.")
    rows = np.nonzero(filled)[0]
    table = Table(name, list(kind.unnamed[:2]), [to_arrow(rows), to_arrow(array[filled])])
    table.origins = rows
    table.notes += empty_lists_note(name, int(np.count_nonzero(~filled.any(axis=1))))
    return table
