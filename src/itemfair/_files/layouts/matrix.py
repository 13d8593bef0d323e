"""Users x items. A run has a score in each cell; elsewhere, 0 means no interaction."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Floats
from itemfair._errors import InputError
from itemfair._files.formats.forms import ARRAY_HEAD_ROWS, Array, Entries, Lines, Sparse, Wide
from itemfair._files.formats.frames import to_arrow
from itemfair._files.layouts import clues
from itemfair._files.layouts.clues import WIDEST_ROW
from itemfair._files.layouts.layout import CERTAIN, POSSIBLE, RULED_OUT, Evidence, Layout
from itemfair._files.table.column_names import listed
from itemfair._files.table.kinds import RUN, Kind
from itemfair._files.table.probes import MOST, Grid, as_numbers
from itemfair._files.table.table import Source, Table

_HOLDS = "a users x items matrix"


def _weigh_lines(lines: Lines) -> Evidence:
    numbers, n_items = lines.numbers, lines.reading.known.n_items
    if numbers is not None and lines.kind is not RUN and lines.width == n_items:
        if _is_mostly_empty(numbers, n_items):
            return CERTAIN
        if (numbers == 0).mean() >= MOST:
            seen = f"has no header, and starts with {listed(lines.head[0])}"
            return Evidence.suspected(f"{seen}: it may be users x items")
    return POSSIBLE if lines.is_even and lines.width > WIDEST_ROW else RULED_OUT


def _weigh_array(array: Array) -> Evidence:
    if array.kind is RUN:
        if not clues.holds_no_ids(array):
            return RULED_OUT
        return Evidence.suspected(
            "looks like users x items, or like scores without their ids",
            "Give each user a row of item ids, or the pair (ids, scores).",
        )
    if array.grid.dtype.kind == "b":
        return CERTAIN
    if array.numbers is None or not clues.is_like_matrix(array):
        return RULED_OUT
    if _is_mostly_empty(array.numbers, array.reading.known.n_items):
        return CERTAIN
    return Evidence.suspected(f"has the shape {array.grid.shape}, and may be users x items")


def _weigh_sparse(sparse: Sparse) -> Evidence:
    if sparse.kind is not RUN:
        return CERTAIN
    return Evidence.suspected(
        "is a sparse matrix, which could hold scores or ranks",
        "Unless higher is better, give it as a data frame with ranks.",
    )


def _weigh_wide(wide: Wide) -> Evidence:
    numbers = as_numbers(wide.grid(wide.ranks, ARRAY_HEAD_ROWS)) if wide.ranks else None
    if numbers is None:
        return RULED_OUT
    titles = wide.titles(wide.ranks)
    # Bare numbers name ranks as often as items.
    are_bare = wide.kind is not RUN and re.fullmatch(r"\d+", titles[0].strip())
    doubt = Evidence.suspected(f"has the columns {listed(titles)}, which could be ranks or items")
    return doubt if are_bare or clues.may_be_matrix(numbers, None) else RULED_OUT


def _is_mostly_empty(numbers: Floats, n_items: int | None) -> bool:
    """A column for each item of the catalogue, most cells empty, and not as padding would be."""
    empty = np.isnan(numbers) | (numbers == 0)
    fits = numbers.shape[1] == n_items and numbers.shape[1] > WIDEST_ROW and empty.mean() > MOST
    return bool(fits and (empty[:, :-2] & empty[:, 1:-1] & ~empty[:, 2:]).any())


def _read_lines(lines: Lines) -> Table:
    is_titled = clues.has_title(lines) or clues.counts_columns(lines)
    every = clues.below_title(lines, is_titled)
    grid = np.full((len(every.widths), every.widths.max(initial=0)), np.nan)
    try:
        values = pc.if_else(pc.equal(every.cells, ""), None, every.cells).cast(pa.float64())
    except pa.ArrowInvalid as error:
        raise InputError(
            f"{lines.name} is no matrix ({error}). Give a number in each cell."
        ) from None
    grid[np.arange(grid.shape[1]) < every.widths[:, None]] = values.to_numpy(zero_copy_only=False)
    table = _from_grid(grid, lines.name, lines.kind)
    source, origins = Source(lines.name, every.unit), every.numbers[table.numbers()]
    table = replace(table, source=source, origins=origins)
    return table.with_remarks(*clues.title_remark(is_titled))


def _read_entries(cells: Entries) -> Table:
    clues.refuse_set(cells)
    if array := cells.as_array():
        return _from_grid(array.grid, cells.name, cells.kind)
    raise clues.uneven_entries(cells, _HOLDS)


def _read_sparse(sparse: Sparse) -> Table:
    entries = sparse.matrix.tocoo(copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    return _table(entries.row, entries.col, entries.data, entries.shape, sparse.name, sparse.kind)


def _read_wide(wide: Wide) -> Table:
    flat = _from_grid(wide.grid(wide.cells), wide.name, wide.kind)
    for at, ids in enumerate([wide.table.columns[wide.user], to_arrow(wide.titles(wide.cells))]):
        flat = flat.with_column(at, ids.take(flat.columns[at]))
    return wide.traced(flat, wide.cells, "a matrix with a column for each item, named by its id")


def _from_grid(grid: Grid, name: str, kind: Kind) -> Table:
    values = grid if grid.dtype.kind in "biuf" else as_numbers(grid)
    if values is None:
        raise InputError(f"{name} holds text, so it is no matrix. Give a number in each cell.")
    present = ~np.isnan(values) & (values != (-np.inf if kind is RUN else 0))
    rows, columns = np.nonzero(present)
    return _table(rows, columns, values[present], grid.shape, name, kind)


def _table(
    rows: Grid, columns: Grid, values: Grid, size: tuple[int, ...], name: str, kind: Kind
) -> Table:
    header = ["user", "item", "score" if kind is RUN else "rating"]
    table = Table.of(name, header, map(to_arrow, (rows, columns, values.astype(float))), rows)
    table = table.with_findings(numbered_rows=size[0], numbered_columns=size[1])
    return table.with_findings(shape=_HOLDS, from_lists=True)


LAYOUT = Layout(
    holds=_HOLDS,
    evidence={Lines: _weigh_lines, Array: _weigh_array, Sparse: _weigh_sparse, Wide: _weigh_wide},
    readers={
        Lines: _read_lines,
        Array: lambda array: _from_grid(array.grid, array.name, array.kind),
        Entries: _read_entries,
        Sparse: _read_sparse,
        Wide: _read_wide,
    },
    names_users=False,
    is_wide_header=lambda titles: all(title.strip() for title in titles[1:]),
)
