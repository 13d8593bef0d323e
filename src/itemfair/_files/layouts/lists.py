"""One user's items in each row, without the user. The rows' numbers from 0 are the users."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Floats, Ints
from itemfair._errors import InputError
from itemfair._files.formats.forms import (
    ARRAY_HEAD_ROWS,
    HEAD_ROWS,
    Array,
    Entries,
    Keyed,
    Lines,
    Scored,
    Vector,
    Wide,
)
from itemfair._files.formats.frames import to_arrow
from itemfair._files.layouts import clues
from itemfair._files.layouts.clues import ROWS_A_USER
from itemfair._files.layouts.keyed import read_keyed
from itemfair._files.layouts.layout import CERTAIN, LIKELY, POSSIBLE, RULED_OUT, Evidence, Layout
from itemfair._files.table.account import empty_lists_note
from itemfair._files.table.column_names import listed
from itemfair._files.table.kinds import EMBEDDINGS, RUN, Kind
from itemfair._files.table.probes import Grid, has_fractions, repeats_within, share_among, texts_of
from itemfair._files.table.table import Table

_HOLDS = "one user's items in each row, without the user"
_ALIKE = 3  # columns of items reach about the same highest id: within this factor


def _weigh_lines(lines: Lines) -> Evidence:
    """Nothing in text shows that its first cells are no users, so this is never likely."""
    if clues.has_one_item_a_line(lines):
        return RULED_OUT
    if not lines.first_cells_repeat or lines.numbers is None or clues.has_values(lines):
        return POSSIBLE
    # A whole run in which most users have one item is hardly one of rows.
    firsts = {row[0] for row in lines.head}
    is_thin = lines.kind is RUN and len(lines.head) < min(HEAD_ROWS, ROWS_A_USER * len(firsts))
    return Evidence.suspected() if is_thin or _are_alike(lines.numbers) else POSSIBLE


def _are_alike(numbers: Floats) -> bool:
    """Whether the first column is like the others, and not one of users in their order."""
    first, highest = numbers[:, 0], numbers.max(axis=0)
    groups = np.count_nonzero(np.diff(first)) + 1
    is_grouped = groups == len(np.unique(first)) <= len(first) / ROWS_A_USER
    are_lists = not has_fractions(numbers) and not repeats_within(numbers).any()
    return bool(are_lists and not is_grouped and highest.max() <= _ALIKE * highest.min())


def _weigh_array(array: Array) -> Evidence:
    if array.kind is RUN:
        return RULED_OUT if clues.holds_no_ids(array) else LIKELY
    if clues.is_like_matrix(array):
        return POSSIBLE
    if _may_be_transposed(array):
        return Evidence.suspected(
            f"has the shape {array.grid.shape}, and may be a row of users above a row of items",
            "Transpose it if so.",
        )
    return LIKELY


def _may_be_transposed(array: Array) -> bool:
    users, rows = array.reading.known.users, len(array.grid)
    is_flat = 2 <= rows <= clues.WIDEST_ROW < array.width
    if not is_flat or (users is not None and len(users) <= rows):
        return False
    first = texts_of(array.grid[0, :ARRAY_HEAD_ROWS])
    only_users = share_among(first, users) == 1 and not array.reading.has_row_ids
    return only_users or len(pc.unique(first)) < len(first)


def _read_lines(lines: Lines) -> Table:
    """A blank line is an empty list, so that the lines below keep their users."""
    name, head = lines.name, lines.head
    if clues.counts_columns(lines) and not any(row[:2] == head[0][:2] for row in head[1:]):
        raise InputError(
            f"{name} starts with {listed(head[0])}, which could number the columns or be a list. "
            "Remove a header, or start each line with its user's id."
        )
    is_titled = clues.has_title(lines)
    every = clues.below_title(lines, is_titled)
    rows = np.repeat(np.arange(len(every.widths)), every.widths)
    columns = to_arrow(rows), pa.chunked_array([clues.plain_ids(every, name)])
    table = unpacked(name, columns, every.numbers[rows], every.widths, every.unit)
    table = table.with_findings(numbered_rows=len(every.widths))
    return table.with_remarks(*clues.title_remark(is_titled))


def unpacked(
    name: str, pairs: Iterable[pa.ChunkedArray], origins: Ints, lengths: Ints, unit: str = "row"
) -> Table:
    """From a column of users and one of items, which were lists of these lengths."""
    table = Table.of(name, ["user", "item"], pairs, origins, unit)
    notes = empty_lists_note(name, int(np.count_nonzero(lengths == 0)))
    return table.with_findings(shape=_HOLDS, from_lists=True).with_notes(*notes)


def from_grid(grid: Grid, name: str, kind: Kind, users: pa.ChunkedArray | None = None) -> Table:
    """A list in each row. Without `users`, a row's number from 0 is its user's id."""
    filled = ~pd.isna(grid)
    if kind is RUN and (broken := (~filled[:, :-1] & filled[:, 1:]).any(axis=1)).any():
        raise InputError(
            f"{name}, row {broken.argmax()}: an id is missing. Pad lists at their end only."
        )
    rows = np.nonzero(filled)[0]
    owners = to_arrow(rows) if users is None else users.take(rows)
    table = unpacked(name, [owners, to_arrow(grid[filled])], rows, filled.sum(axis=1))
    return table.with_findings(numbered_rows=len(grid) if users is None else None)


def read_wide(wide: Wide) -> Table:
    """Under a header, the users have a column of their own."""
    places = wide.ranks or wide.cells
    flat = from_grid(wide.grid(places), wide.name, wide.kind, wide.table.columns[wide.user])
    titles = wide.titles(places)
    shape = f"each user's list in the columns {titles[0]!r} to {titles[-1]!r}"
    return wide.traced(flat, places, shape)


def _read_vector(vector: Vector) -> Table:
    table = from_grid(vector.values[:, None], vector.name, vector.kind)
    return table.with_findings(shape="one item for each user", from_lists=False)


def _read_entries(cells: Entries) -> Table:
    clues.refuse_set(cells)
    if array := cells.as_array():
        return from_grid(array.grid, cells.name, cells.kind)
    table = read_keyed(Keyed(cells.name, cells.kind, cells.reading, enumerate(cells.entries)))
    if cells.kind is EMBEDDINGS:
        return table
    shape = _HOLDS if table.found.from_lists else "one item for each user"
    return table.with_findings(shape=shape, numbered_rows=len(cells.entries))


def _read_scored(cells: Scored) -> Table:
    name, kind = cells.name, cells.kind
    ids, scores = cells.ids, cells.scores
    if kind is not RUN:
        raise InputError(f"{name} is a pair of ids and scores, as a run is. Give the ids alone.")
    table = from_grid(ids, name, kind)
    real = np.where((ids == -1) | pd.isna(ids), np.nan, scores)
    if (real[:, :-1] < real[:, 1:]).any() and not (real[:, :-1] > real[:, 1:]).any():
        raise InputError(
            f"{name} has scores that rise along every list, as distances do. "
            "Give the ids alone, with the best first."
        )
    table = table.with_column(2, to_arrow(scores[~pd.isna(ids)].astype(float)), "score")
    return table.with_findings(shape="a pair of ids and scores, a row for each user")


LAYOUT = Layout(
    holds=_HOLDS,
    evidence={
        Lines: _weigh_lines,
        Array: _weigh_array,
        Entries: lambda cells: POSSIBLE if cells.has_tuples else LIKELY,
        Vector: lambda _: CERTAIN,
        Scored: lambda _: CERTAIN,
    },
    readers={
        Lines: _read_lines,
        Array: lambda array: from_grid(array.grid, array.name, array.kind),
        Entries: _read_entries,
        Vector: _read_vector,
        Scored: _read_scored,
        Wide: read_wide,
    },
    names_users=False,
    has_uneven_lines=True,
)
