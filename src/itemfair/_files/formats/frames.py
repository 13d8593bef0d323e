"""Data frames and columns of Python's values, as Arrow's columns."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from itemfair._errors import InputError
from itemfair._files.formats.foreign import is_collection, is_sparse, native
from itemfair._files.table.column_names import candidates, is_header, names_several_lists, plain
from itemfair._files.table.kinds import RUN, TEST, Kind, Reading
from itemfair._files.table.limits import MAX_NESTING
from itemfair._files.table.table import Table
from itemfair._files.table.values import valid_text

MIXED = pa.struct([("mixed", pa.null())])  # the type of a column whose values are unlike


def from_arrow(header: Sequence[str], columns: Sequence[pa.ChunkedArray], name: str) -> Table:
    return Table.of(name, header, map(_without_views, columns))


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
    elif levels := _levels_with_a_role(frame, kind, reading):
        frame, header = frame.reset_index(levels), [*map(str, levels), *header]
    if kind is RUN and len(frame):
        for place in candidates(header, "item", kind, reading):
            if isinstance(frame.iloc[0, place], set | frozenset):
                raise InputError(f"{name} holds sets, which have no order. Give lists.")
    columns = [to_arrow(frame.iloc[:, place]) for place in range(len(header))]
    return from_arrow(header, columns, name)


def _levels_with_a_role(frame: pd.DataFrame, kind: Kind, reading: Reading) -> list[Any]:
    """Levels of the index that the user names, or that hold models or folds, as pd.concat makes."""
    columns = {plain(str(column)) for column in frame.columns}
    named = {plain(name) for name in reading.columns.values()}
    return [
        level
        for level in frame.index.names
        if isinstance(level, str) and plain(level) not in columns
        if plain(level) in named or (kind in (RUN, TEST) and names_several_lists(level))
    ]


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis(range(frame.shape[1]), axis=1).reset_index(allow_duplicates=True)


def to_arrow(values: Any) -> pa.ChunkedArray:
    array = _if_all_text(values)
    if isinstance(values, pd.Series) and values.dtype == np.float64 and not values.hasnans:
        array = pa.array(values.to_numpy())  # NumPy looks for NaN far quicker than Arrow
    if array is None and not _mixes_numpy_in(values):
        with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
            array = pa.array(values, from_pandas=True)
    if array is None:
        array = _of_mixed_types([_texts(value, 0) for value in values])  # such as 7 and "007"
    if pa.types.is_float16(array.type):
        array = array.cast(pa.float32())
    return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])


def _if_all_text(values: Any) -> pa.Array | None:
    """Stating the type saves two passes over a frame's column of Python's strings."""
    is_objects = isinstance(values, pd.Series) and values.dtype == np.dtype(object)
    if is_objects and len(values) and isinstance(values.iloc[0], str):
        with suppress(pa.ArrowException, TypeError, ValueError):
            return pa.array(values.to_numpy(), pa.string(), from_pandas=True)
    return None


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
        return pa.array([{"mixed": None}] * len(values), MIXED)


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
