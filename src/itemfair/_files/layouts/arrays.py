"""Arrays, dense or sparse, in each of their layouts."""

import io
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from itemfair._errors import InputError, counted
from itemfair._files.formats.columnar import empty_lists_note, to_arrow
from itemfair._files.formats.foreign import is_collection, is_tensor, native
from itemfair._files.formats.header import HEAD_ROWS, row_columns
from itemfair._files.layouts.shapes import Grid, as_numbers, choices, grid_layout, has_fractions
from itemfair._files.table.columns import EMBEDDINGS, LAYOUTS, RUN, Kind, Reading
from itemfair._files.table.table import Table
from itemfair._files.table.values import as_text


def read_npy(content: bytes, name: str, kind: Kind, reading: Reading) -> Table:
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except (ValueError, EOFError, MemoryError):
        raise InputError(
            f"{name} is cut short or holds pickled objects, which are never loaded. "
            "Save it as an array of numbers or text."
        ) from None
    if array.dtype.names and array.ndim == 1:
        return Table(name, list(array.dtype.names), [to_arrow(array[n]) for n in array.dtype.names])
    return from_array(array, name, kind, reading)


def read_sparse(content: bytes, name: str, kind: Kind, reading: Reading) -> Table:
    from scipy import sparse

    try:
        matrix = sparse.load_npz(io.BytesIO(content))
        if hasattr(matrix, "check_format"):
            matrix.check_format()
    except Exception as error:  # SciPy passes on whatever zipfile and NumPy raise
        raise InputError(f"{name} is no readable sparse matrix ({error}). Save it again.") from None
    return from_sparse(matrix, name, kind, reading)


def from_array(array: Grid, name: str, kind: Kind, reading: Reading) -> Table:
    if array.dtype.kind not in "biufOUST":
        raise InputError(
            f"{name} holds values of type {array.dtype}. Give ids as integers or text."
        )
    if not array.dtype.isnative:
        array = array.astype(array.dtype.newbyteorder())
    if kind.is_listing and array.ndim == 1:
        return Table(name, [*kind.required], [to_arrow(array)], shape="a list of ids")
    if not array.size:
        return Table(name, [], [])
    if array.ndim == 1 and kind not in (RUN, EMBEDDINGS):
        table = from_lists(array[:, None], name, kind)
        table.shape, table.from_lists = "one item for each user", False
        return table
    if kind.is_listing or array.ndim != 2:
        wanted = "items x dimensions" if kind is EMBEDDINGS else "users x k"
        wanted = "one id after another" if kind.is_listing else wanted
        raise InputError(f"{name} has the shape {array.shape}. Give {wanted}.")
    if kind is EMBEDDINGS:
        rows = np.repeat(np.arange(len(array)), array.shape[1])
        columns = [to_arrow(rows), to_arrow(array.ravel())]
        return Table(name, list(kind.unnamed), columns, origins=rows, shape="items numbered from 0")
    if array.dtype.kind == "O":
        array = np.frompyfunc(native, 1, 1)(array)
        if any(map(is_collection, array.flat)):
            raise InputError(f"{name} has a list in a cell. Give one id a cell, or a data frame.")
    notes: list[str] = []
    layout = grid_layout(array, name, kind, reading, notes)
    if layout == "rows":
        table = _from_rows(array, name, kind, reading)
    elif layout == "matrix":
        table = from_matrix(array, name, kind)
    elif layout == "adjacency":
        table = from_lists(array[:, 1:], name, kind, to_arrow(array[:, 0]))
    else:
        table = from_lists(array, name, kind)
    table.notes += notes
    return table


def _from_rows(grid: Grid, name: str, kind: Kind, reading: Reading) -> Table:
    head = [[as_text(cell) or "" for cell in row] for row in grid[:HEAD_ROWS]]
    header = list(reading.header or row_columns(head, name, kind))
    if len(header) != grid.shape[1]:
        raise InputError(
            f"{name} has {counted(grid.shape[1], 'column')}, but the header names {len(header)}. "
            "Name each column."
        )
    columns = [to_arrow(column) for column in grid.T]
    return Table(name, header, columns, origins=np.arange(len(grid)), shape=unnamed_shape(header))


def unnamed_shape(header: list[str]) -> str:
    return f"no header, taken as {', '.join(title or 'unused' for title in header)}"


def from_lists(grid: Grid, name: str, kind: Kind, users: pa.ChunkedArray | None = None) -> Table:
    """A list in each row. Without `users`, a row's number from 0 is its user's id."""
    filled = ~pd.isna(grid)
    if kind is RUN and (gaps := (~filled[:, :-1] & filled[:, 1:]).any(axis=1)).any():
        raise InputError(
            f"{name}, row {gaps.argmax()}: an id is missing. Pad lists at their end only."
        )
    rows = np.nonzero(filled)[0]
    owners = to_arrow(rows) if users is None else users.take(rows)
    table = Table(name, ["user", "item"], [owners, to_arrow(grid[filled])], origins=rows)
    table.shape, table.from_lists = LAYOUTS["lists" if users is None else "adjacency"], True
    table.numbered_rows = len(grid) if users is None else None
    table.notes += empty_lists_note(name, int(np.count_nonzero(~filled.any(axis=1))))
    return table


def from_matrix(grid: Grid, name: str, kind: Kind) -> Table:
    """Users x items. A run has a score in every cell; elsewhere 0 means no interaction."""
    values = grid if grid.dtype.kind in "biuf" else as_numbers(grid)
    if values is None:
        raise InputError(f"{name} holds text, so it is no matrix. Give a number in each cell.")
    present = ~np.isnan(values) & (values != (-np.inf if kind is RUN else 0))
    rows, columns = np.nonzero(present)
    return _matrix_table(rows, columns, values[present], grid.shape, name, kind)


def from_sparse(matrix: Any, name: str, kind: Kind, reading: Reading) -> Table:
    if "user" not in kind.required or kind.is_listing or matrix.ndim != 2:
        raise InputError(f"{name} is a sparse matrix. Give it as a list, an array or a data frame.")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{name} holds values of type {matrix.dtype}. Give real numbers.")
    if kind is RUN and reading.layout(kind) != "matrix":
        raise InputError(
            f"{name} is a sparse matrix, which could hold scores or ranks. If higher is better, "
            f"set {choices(kind, 'matrix')} Give ranks as a data frame."
        )
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    return _matrix_table(entries.row, entries.col, entries.data, matrix.shape, name, kind)


def _matrix_table(
    rows: Grid, columns: Grid, values: Grid, size: tuple[int, ...], name: str, kind: Kind
) -> Table:
    header = ["user", "item", "score" if kind is RUN else "rating"]
    table = Table(name, header, [to_arrow(x) for x in (rows, columns, values.astype(float))])
    table.origins, table.shape, table.from_lists = rows, LAYOUTS["matrix"], True
    table.numbered_rows, table.numbered_columns = size
    return table


def scored_pair(value: Any, dimensions: int) -> tuple[Grid, Grid] | None:
    """The ids and scores in a pair of arrays, as torch's topk and implicit's recommend give."""
    if not isinstance(value, tuple | list) or len(value) != 2:
        return None
    if not all(isinstance(part, np.ndarray) or is_tensor(part) for part in value):
        return None
    first, second = map(native, value)
    if not all(isinstance(part, np.ndarray) for part in (first, second)):
        return None
    if first.ndim != dimensions or first.shape != second.shape:
        return None
    if hasattr(value, "indices") and hasattr(value, "values"):
        return second, first
    for ids, scores in ((first, second), (second, first)):
        if scores.dtype.kind != "f" or (ids.dtype.kind == "f" and has_fractions(ids)):
            continue
        # Whole numbers stored as floats may be the ids of a second run, padded with NaN.
        whole = isinstance(value, tuple) and ids.dtype.kind != "f" and _fall(scores)
        if has_fractions(scores) or np.isinf(scores).any() or whole:
            return ids, scores
    return None


def _fall(values: Grid) -> bool:
    return bool((values[..., :-1] >= values[..., 1:]).all())


def refuse_doubtful_pair(value: Any, name: str) -> None:
    """Ids with counts as their scores look like two runs."""
    if not isinstance(value, tuple) or len(value) != 2:
        return
    parts = [native(part) for part in value if isinstance(part, np.ndarray) or is_tensor(part)]
    grids = [p for p in parts if isinstance(p, np.ndarray) and p.ndim == 2 and p.dtype.kind in "iu"]
    is_pair = len(grids) == 2 and grids[0].shape == grids[1].shape and grids[0].shape[1] > 1
    if is_pair and grids[0].size >= 8 and _fall(grids[0]) != _fall(grids[1]):
        raise InputError(
            f"{name} could be two runs, or ids with their scores. Give two runs as a list or a "
            "dict, and scores as floating-point numbers."
        )


def from_scored(ids: Grid, scores: Grid, name: str, kind: Kind) -> Table:
    if kind is not RUN:
        raise InputError(f"{name} is a pair of ids and scores, as a run is. Give the ids alone.")
    table = from_lists(ids, name, kind)
    real = np.where((ids == -1) | pd.isna(ids), np.nan, scores)
    if (real[:, :-1] < real[:, 1:]).any() and not (real[:, :-1] > real[:, 1:]).any():
        raise InputError(
            f"{name} has scores that rise along every list, as distances do. "
            "Give the ids alone, with the best first."
        )
    table.header.append("score")
    table.columns.append(to_arrow(scores[~pd.isna(ids)].astype(float)))
    table.shape = "a pair of ids and scores, a row for each user"
    return table
