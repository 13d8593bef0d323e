"""Columns that hold each row's list, as Parquet, JSON and data frames can have them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Ints
from itemfair._files.table.account import empty_lists_note
from itemfair._files.table.column_names import candidates
from itemfair._files.table.kinds import EMBEDDINGS, Kind, Reading
from itemfair._files.table.table import Table


def _is_lists(column: pa.ChunkedArray) -> bool:
    return pa.types.is_nested(column.type) and hasattr(column.type, "value_type")


def _lengths(column: pa.ChunkedArray) -> Ints:
    return np.asarray(pc.fill_null(pc.list_value_length(column), 0))


def unnested(table: Table, kind: Kind, reading: Reading) -> Table:
    """A row for each entry of the items' lists. Lists that are as long are split with them."""
    if table.shape:  # its columns had no names
        return table
    nested = [place for place, column in enumerate(table.columns) if _is_lists(column)]
    items = candidates(table.header, "item", kind, reading)
    leading = nested if kind is EMBEDDINGS or not items else [at for at in items if at in nested]
    if not leading:
        return table
    lengths = _lengths(table.columns[leading[0]])
    parents = np.repeat(np.arange(len(lengths)), lengths)
    flat = Table(table.name, [], [], table.unit, parents + 1, from_lists=True)
    for title, column in zip(table.header, table.columns, strict=True):
        is_parallel = _is_lists(column) and np.array_equal(_lengths(column), lengths)
        column = pc.list_flatten(column) if is_parallel else column.take(parents)
        is_records = is_parallel and pa.types.is_struct(column.type)
        flat.header += [field.name for field in column.type] if is_records else [title]
        flat.columns += column.flatten() if is_records else [column]
    flat.notes = empty_lists_note(table.name, int(np.count_nonzero(lengths == 0))) + table.notes
    return flat
