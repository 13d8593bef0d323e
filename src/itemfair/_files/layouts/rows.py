"""A user and one item in each row."""

import numpy as np
import pandas as pd

from itemfair._arrays import Floats, Ints, places_in_groups
from itemfair._errors import InputError, counted, option
from itemfair._files.formats.forms import (
    ARRAY_HEAD_ROWS,
    HEAD_ROWS,
    Array,
    Entries,
    ItemTexts,
    Lines,
)
from itemfair._files.formats.frames import from_arrow, to_arrow
from itemfair._files.layouts import clues
from itemfair._files.layouts.clues import ROWS_A_USER, TELLING_ROWS, WIDEST_ROW
from itemfair._files.layouts.layout import CERTAIN, LIKELY, POSSIBLE, RULED_OUT, Evidence, Layout
from itemfair._files.layouts.nested_columns import unnested
from itemfair._files.layouts.unnamed_columns import row_columns, unnamed_columns, unnamed_shape
from itemfair._files.table.column_names import listed
from itemfair._files.table.kinds import EMBEDDINGS, RUN, Reading
from itemfair._files.table.probes import (
    MOST,
    PADDING,
    Grid,
    as_numbers,
    has_fractions,
    share_among,
    texts_of,
)
from itemfair._files.table.table import Table
from itemfair._files.table.values import as_text

_HOLDS = "a user and one item in each row"
_MAY_HOLD_USERS = Evidence.hinted("has a first column that could hold users")
_REPEATING = 0.8  # distinct values for each row, up to which more repeat than a stray few
_COVERING = 0.8  # of the users, which an array with a row each covers: some have no test item
_NEARLY_ALL = 0.9  # of the first cells: items' ids match users' in part, but seldom so well
_DISTINCT_BY_CHANCE = 3  # so many first items may all differ, or stand in groups
_MATCHING_ROWS = 20  # so many rows do not match the number of users by chance
_USERS_A_RANK = 3  # ranks take far fewer values than users do, and items do not


def _weigh_lines(lines: Lines) -> Evidence:
    kind = lines.kind
    if lines.reading.header or not kind.has_pairs or clues.has_title(lines):
        return CERTAIN
    if clues.has_one_item_a_line(lines):
        is_likely = True
    elif lines.first_cells_repeat:
        is_likely = lines.is_even or clues.has_values(lines)
    else:  # no list holds an item twice
        is_triples = lines.is_even and lines.width == 3
        is_likely = is_triples and any(row[1] == row[2] for row in lines.head)
    return Evidence(
        (LIKELY if is_likely else POSSIBLE).strength,
        f"has no header, and starts with {listed(lines.head[0])}, "
        "which can be read in several ways",
        f"If a line has one item, name the columns in order with {option(kind.header_option)}, "
        f"such as {','.join(kind.unnamed[:3])}.",
    )


def _weigh_entries(cells: Entries) -> Evidence:
    if not cells.has_tuples:
        return RULED_OUT
    width = 0 if cells.grid is None else cells.grid.shape[1]
    if 2 <= width <= WIDEST_ROW:
        # A rating that is a float beside ids that are not, as in Surprise's test sets.
        is_rated = width > 2 and all(
            isinstance(entry[2], float) and not isinstance(entry[1], float)
            for entry in cells.entries
        )
        if is_rated or cells.reading.header:
            return CERTAIN
    return Evidence.suspected("holds tuples, which could be rows or lists")


def _weigh_array(array: Array) -> Evidence:
    if array.grid.dtype.kind == "b":
        return RULED_OUT
    if 3 <= array.width <= WIDEST_ROW and _are_ids_then_values(array.head, array.reading):
        return CERTAIN
    return _weigh_run_array(array) if array.kind is RUN else _weigh_other_array(array)


def _weigh_run_array(array: Array) -> Evidence:
    head = array.head
    if not 2 <= array.width <= WIDEST_ROW or array.reading.has_row_ids:
        return RULED_OUT
    if clues.holds_no_ids(array) or pd.isna(head[:, :2]).any():
        return RULED_OUT
    user, item = (pd.factorize(np.asarray(texts_of(head[:, at])))[0] for at in (0, 1))
    n_users, rank = user.max() + 1, as_numbers(head[:, 2]) if array.width > 2 else None
    repeats_pairs = len(np.unique(user * len(head) + item)) < len(head)
    if repeats_pairs or len(head) < ROWS_A_USER * n_users:
        # Rows in no order show themselves only by their ranks.
        if len(head) == ARRAY_HEAD_ROWS and rank is not None and _are_few_ranks(rank, head):
            return Evidence.suspected("has a third column like ranks")
        return RULED_OUT
    if _has_stated_header(array):
        return CERTAIN
    is_grouped = n_users > 1 and (np.diff(user) >= 0).all()
    has_ranks = n_users > 1 and rank is not None and _are_ranks(user, rank)
    if has_ranks or (is_grouped and len(head) >= TELLING_ROWS):
        return Evidence.suspected("has a first column like users', not items'")
    return _MAY_HOLD_USERS if is_grouped else RULED_OUT


def _weigh_other_array(array: Array) -> Evidence:
    if _has_stated_header(array):
        return CERTAIN
    if not 2 <= array.width <= WIDEST_ROW:
        return RULED_OUT
    if clues.is_like_matrix(array):
        return POSSIBLE
    is_padded = array.numbers is not None and np.isin(array.numbers[:, :2], PADDING).any()
    if is_padded or pd.isna(array.head[:, :2]).any():
        return RULED_OUT
    return _weigh_first_column(array)


def _weigh_first_column(array: Array) -> Evidence:
    """Where it may hold the users of the runs, reading it as items would be a guess."""
    users, rows = array.reading.known.users, len(array.grid)
    doubt = Evidence.suspected(f"has the shape {array.grid.shape}, and could be rows or lists")
    if users is None:
        return doubt
    codes, distinct = pd.factorize(array.grid[:, 0])
    first = texts_of(distinct)
    is_grouped = bool((np.diff(codes) >= 0).all()) and 1 < len(first) < rows
    are_distinct = len(first) == rows
    among_users = share_among(first, users)
    if among_users <= MOST and share_among(users, first) <= MOST:
        repeats = rows >= TELLING_ROWS and len(first) <= _REPEATING * rows
        return doubt if is_grouped and repeats else RULED_OUT
    if array.reading.has_row_ids:
        has_a_row_each = rows == len(users)
    else:
        numbers_are_users = share_among(texts_of(np.arange(rows)), users) >= _COVERING
        has_a_row_each = numbers_are_users and rows >= _COVERING * len(users)
    if not has_a_row_each:
        return doubt
    if among_users < 1:
        is_like_users = is_grouped or (are_distinct and among_users > _NEARLY_ALL)
        return doubt if rows >= TELLING_ROWS and is_like_users else RULED_OUT
    if rows > _DISTINCT_BY_CHANCE and (is_grouped or are_distinct):
        return doubt
    return RULED_OUT if rows == len(users) >= _MATCHING_ROWS else _MAY_HOLD_USERS


def _has_stated_header(array: Array) -> bool:
    return len(array.reading.header or ()) == array.width


def _are_ids_then_values(head: Grid, reading: Reading) -> bool:
    """Two columns of ids, and a third that can only hold scores or ratings."""
    ids, values = as_numbers(head[:, :2]), as_numbers(head[:, 2])
    if values is None or head.shape[1] == reading.known.n_items or pd.isna(head[:, :2]).any():
        return False
    if ids is None:
        return has_fractions(values)
    return has_fractions(values) and not has_fractions(ids) and bool((ids != 0).any(axis=0).all())


def _are_ranks(user: Ints, rank: Floats) -> bool:
    order = np.lexsort((rank, user))
    return bool((rank[order] - places_in_groups(user[order]) == rank.min()).all())


def _are_few_ranks(rank: Floats, head: Grid) -> bool:
    values = np.unique(rank)
    is_sequence = values[0] in (0, 1) and len(values) > 1 and (np.diff(values) == 1).all()
    return bool(is_sequence and _USERS_A_RANK * len(values) < len(pd.unique(head[:, 0])))


def _read_lines(lines: Lines) -> Table:
    name, kind, reading = lines.name, lines.kind, lines.reading
    titles = reading.header or unnamed_columns(lines.first_rows, name, kind, reading)
    table = lines.as_table([title.strip() for title in titles])
    if kind is EMBEDDINGS:
        return table.with_findings(shape="no header, taken as an item and its vector")
    shape = "a list of ids" if len(titles) == 1 else unnamed_shape(table.header)
    return table.with_findings(shape=shape)


def _read_array(array: Array) -> Table:
    name, grid = array.name, array.grid
    head = [[as_text(cell) or "" for cell in row] for row in grid[:HEAD_ROWS]]
    header = list(array.reading.header or row_columns(head, name, array.kind))
    if len(header) != array.width:
        raise InputError(
            f"{name} has {counted(array.width, 'column')}, but the header names {len(header)}. "
            "Name each column."
        )
    table = Table.of(name, header, map(to_arrow, grid.T), np.arange(len(grid)))
    return table.with_findings(shape=unnamed_shape(header))


def are_rows(cells: Entries) -> bool:
    widths = {len(entry) if isinstance(entry, list | tuple) else 0 for entry in cells.entries}
    return len(widths) == 1 and 2 <= max(widths) <= WIDEST_ROW


def _read_entries(cells: Entries) -> Table:
    if cells.kind is RUN:
        clues.refuse_set(cells)
    if array := cells.as_array():
        return _read_array(array)
    if not are_rows(cells):
        raise clues.uneven_entries(cells, _HOLDS)
    header = list(cells.reading.header or cells.kind.unnamed)[: len(cells.entries[0])]
    columns = [to_arrow(list(column)) for column in zip(*cells.entries, strict=True)]
    table = from_arrow(header, columns[: len(header)], cells.name)
    return unnested(table, cells.kind, cells.reading)


LAYOUT = Layout(
    holds=_HOLDS,
    evidence={
        Lines: _weigh_lines,
        Array: _weigh_array,
        Entries: _weigh_entries,
        ItemTexts: lambda _: LIKELY,
    },
    readers={
        Lines: _read_lines,
        Array: _read_array,
        Entries: _read_entries,
        ItemTexts: lambda items: items.table,
    },
)
