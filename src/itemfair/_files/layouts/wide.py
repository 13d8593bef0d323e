"""Tables with a row for each user, and a column for each rank or for each item."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._files.formats.columnar import to_arrow
from itemfair._files.layouts.arrays import from_lists, from_matrix
from itemfair._files.layouts.shapes import Grid, as_numbers, ask, may_be_matrix
from itemfair._files.table.columns import (
    RUN,
    Kind,
    Reading,
    is_index,
    listed,
    rank_columns,
    user_column,
)
from itemfair._files.table.table import Table

_NOTHING = pa.array(["", "NaN", "nan"])


def from_wide(table: Table, kind: Kind, reading: Reading) -> Table:
    """The same as a row for each pair. A table that is not wide comes back as it is."""
    user, layout = user_column(table.header, kind, reading), reading.layout(kind)
    others = [at for at, title in enumerate(table.header) if at != user and not is_index(title)]
    ranks = rank_columns(table.header)
    if user is None or not others or not (ranks or layout in ("matrix", "adjacency", "lists")):
        return table
    places = others if layout == "matrix" else ranks or others
    grid = _grid([table.columns[at] for at in places])
    titles = [table.header[at] for at in places]
    if layout not in ("matrix", "adjacency", "lists"):
        numbers = as_numbers(grid[:2000])
        # Bare numbers name ranks as often as items.
        is_bare = kind is not RUN and re.fullmatch(r"\d+", titles[0].strip())
        if numbers is not None and (is_bare or may_be_matrix(numbers, None)):
            seen = f"has the columns {listed(titles)}, which could be ranks or items"
            raise ask(table.name, seen, kind, "adjacency", "matrix")
    if layout == "matrix":
        flat = from_matrix(grid, table.name, kind)
        flat.columns[0] = table.columns[user].take(flat.columns[0])
        flat.columns[1] = to_arrow(titles).take(flat.columns[1])
        flat.numbered_rows = flat.numbered_columns = None
        flat.shape = "a matrix with a column for each item, named by its id"
    else:
        flat = from_lists(grid, table.name, kind, table.columns[user])
        flat.shape = f"each user's list in the columns {titles[0]!r} to {titles[-1]!r}"
    flat.origins, flat.unit = table.numbers()[flat.numbers()], table.unit
    flat.notes = table.notes + flat.notes
    return flat


def _grid(columns: Sequence[pa.ChunkedArray]) -> Grid:
    if all(pa.types.is_integer(column.type) and not column.null_count for column in columns):
        return np.column_stack([column.to_numpy() for column in columns])
    grid = np.empty((len(columns[0]), len(columns)), dtype=object)
    for at, column in enumerate(columns):
        if column.type in (pa.string(), pa.large_string()):
            column = pc.utf8_trim_whitespace(column)
            column = pc.if_else(pc.is_in(column, _NOTHING), None, column)
            # A column with gaps is one of floats to pandas, which then writes 7 as 7.0.
            column = pc.replace_substring_regex(column, r"^(-?\d+)\.0$", r"\1")
        grid[:, at] = pd.Series(column.to_pylist(), dtype=object)
    return grid
