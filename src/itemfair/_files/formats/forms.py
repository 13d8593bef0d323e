"""The forms of cells whose layout is open. A format hands on named columns as a `Table`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Bools, Floats, Ints, places_in_groups
from itemfair._errors import InputError
from itemfair._files.formats.foreign import is_collection, native
from itemfair._files.table.column_names import candidates, plain
from itemfair._files.table.kinds import Kind, Reading
from itemfair._files.table.probes import Grid, as_numbers
from itemfair._files.table.table import Table
from itemfair._files.table.values import TEXT_TYPES, Ids

Rows = Sequence[Sequence[str]]
HEAD_ROWS = 200  # of text, which are looked at to tell how to read the rest
ARRAY_HEAD_ROWS = 2000
_NOTHING = pa.array(["", "NaN", "nan"])


@dataclass(frozen=True)
class Cells:
    """An input that has been opened. `name` is what messages call it."""

    name: str
    kind: Kind
    reading: Reading
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def with_notes(self, *notes: str) -> Self:
        return replace(self, notes=self.notes + notes)


@dataclass(frozen=True)
class AllLines:
    """Every line's cells, one after another."""

    cells: pa.Array
    widths: Ints
    numbers: Ints
    unit: str

    @classmethod
    def of(cls, rows: pa.Array, numbers: Ints, unit: str, quote: str = '"') -> "AllLines":
        """From an array of lists of text. Empty cells at the end of a line are dropped."""
        cells = pc.utf8_trim(pc.list_flatten(rows), f" \t{quote}").cast(pa.large_string())
        line = pc.list_parent_indices(rows).to_numpy()
        filled = pc.not_equal(cells, "").to_numpy(zero_copy_only=False)
        places, widths = places_in_groups(line), np.zeros(len(rows), dtype=np.int64)
        np.maximum.at(widths, line[filled], places[filled] + 1)
        return cls(cells.filter(places < widths[line]), widths, numbers, unit)

    def only(self, kept: Bools) -> "AllLines":
        cells = self.cells.filter(np.repeat(kept, self.widths))
        return AllLines(cells, self.widths[kept], self.numbers[kept], self.unit)

    def firsts(self) -> pa.Array:
        return self.cells.take((np.cumsum(self.widths) - self.widths)[self.widths > 0])


@dataclass(frozen=True)
class Lines(Cells):
    """Lines of text, or a sheet's rows, without a header. Only the first are cut at once."""

    first_rows: Rows
    cut_all: Callable[[], AllLines]
    as_table: Callable[[list[str]], Table]  # under these names of columns

    @cached_property
    def head(self) -> list[list[str]]:
        """The first lines that hold anything."""
        return [row for row in map(without_empty_end, self.first_rows) if row]

    @cached_property
    def width(self) -> int:
        return max(map(len, self.head))

    @cached_property
    def is_even(self) -> bool:
        return all(len(row) == self.width for row in self.head)

    @cached_property
    def numbers(self) -> Floats | None:
        """The head as numbers, if it is a block of them."""
        return as_numbers(np.array(self.head, dtype=object)) if self.is_even else None

    @cached_property
    def all(self) -> AllLines:
        return self.cut_all()

    @cached_property
    def first_cells_repeat(self) -> bool:
        if len({row[0] for row in self.head}) < len(self.head):
            return True
        firsts = self.all.firsts()
        return len(pc.unique(firsts)) < len(firsts)


def without_empty_end(row: Sequence[str]) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@dataclass(frozen=True)
class Array(Cells):
    """A dense array of two dimensions."""

    grid: Grid

    @property
    def head(self) -> Grid:
        return self.grid[:ARRAY_HEAD_ROWS]

    @property
    def width(self) -> int:
        return int(self.grid.shape[1])

    @cached_property
    def numbers(self) -> Floats | None:
        """The head as numbers, if it holds only numbers."""
        return as_numbers(self.head)


def checked_array(grid: Grid, name: str, kind: Kind, reading: Reading) -> Array:
    """An array of single values that NumPy can compare."""
    grid = with_usable_type(grid, name)
    if grid.dtype.kind == "O":
        grid = np.frompyfunc(native, 1, 1)(grid)
        if any(map(is_collection, grid.flat)):
            raise InputError(f"{name} has a list in a cell. Give one id a cell, or a data frame.")
    return Array(name, kind, reading, grid)


def with_usable_type(array: Grid, name: str) -> Grid:
    if array.dtype.kind not in "biufOUST":
        raise InputError(
            f"{name} holds values of type {array.dtype}. Give ids as integers or text."
        )
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder())


@dataclass(frozen=True)
class Vector(Cells):
    """A dense array of one dimension."""

    values: Grid


@dataclass(frozen=True)
class Sparse(Cells):
    matrix: Any  # SciPy's


@dataclass(frozen=True)
class Scored(Cells):
    """An array of ids, and one of their scores."""

    ids: Grid
    scores: Grid


@dataclass(frozen=True)
class Keyed(Cells):
    """The keys and values of a dict or a Series."""

    pairs: Iterable[tuple[Any, Any]]
    numbered_rows: int | None = None  # how many, where the keys are mere row numbers


@dataclass(frozen=True)
class Entries(Cells):
    """The entries of a list, a set or another collection."""

    entries: list[Any]
    is_ordered: bool
    has_tuples: bool
    grid: Grid | None  # the same as an array, if all are equally long sequences of single values

    def as_array(self) -> Array | None:
        if self.grid is None:
            return None
        return checked_array(self.grid, self.name, self.kind, self.reading).with_notes(*self.notes)


@dataclass(frozen=True)
class LineHints:
    """What a format must be told to cut text into cells."""

    is_other_header: Callable[[Sequence[str]], bool]  # one without the usual names
    are_uneven: bool  # lines differ in length, and most may have a single cell
    outgrow_header: bool  # a header of two names may stand above longer lines
    are_single_ids: bool  # each line is one id, which may hold spaces
    advice_on_long_lines: str


@dataclass(frozen=True)
class Wide(Cells):
    """A table that has a column of users, but none of items."""

    table: Table
    user: int
    others: list[int]  # the places of the other columns
    ranks: list[int]  # of those such as item_1, item_2, in order

    @property
    def cells(self) -> list[int]:
        """The other columns, but for those that the user has named as rounds or models."""
        roles = [role for role in ("round", "model") if role in self.reading.columns]
        named = {plain(self.reading.columns[role]) for role in roles}
        return [at for at in self.others if plain(self.table.header[at]) not in named]

    def titles(self, places: list[int]) -> list[str]:
        return [self.table.header[at] for at in places]

    def grid(self, places: list[int], rows: int | None = None) -> Grid:
        columns = [self.table.columns[at][:rows] for at in places]
        if all(pa.types.is_integer(column.type) and not column.null_count for column in columns):
            return np.column_stack([column.to_numpy() for column in columns])
        grid = np.empty((len(columns[0]), len(columns)), dtype=object)
        for at, column in enumerate(columns):
            if column.type in TEXT_TYPES:
                column = pc.utf8_trim_whitespace(column)
                column = pc.if_else(pc.is_in(column, _NOTHING), None, column)
                # A column with empty cells is one of floats to pandas, which writes 7 as 7.0.
                column = pc.replace_substring_regex(column, r"^(-?\d+)\.0$", r"\1")
            grid[:, at] = pd.Series(column.to_pylist(), dtype=object)
        return grid

    def traced(self, flat: Table, used: list[int], shape: str) -> Table:
        """A table that was made of `grid(used)`, with this one's places, notes and rounds."""
        table, rows = self.table, flat.numbers()
        rest = [at for at in self.others if at not in used]
        kept = self._telling_rows_apart(rest)
        return Table.of(
            flat.name,
            (*flat.header, *self.titles(kept)),
            (*flat.columns, *(table.columns[at].take(rows) for at in kept)),
            table.numbers()[rows],
            table.source.unit,
        ).with_findings(
            shape=shape,
            from_lists=True,
            left_out=tuple(self.titles([at for at in rest if at not in kept])),
            ignored=table.found.ignored,
            notes=table.found.notes + flat.found.notes,
        )

    def _telling_rows_apart(self, places: list[int]) -> list[int]:
        """The columns of rounds or models, and any that may be if a user has several rows."""

        def fitting(roles: Sequence[str]) -> set[int]:
            header = self.table.header
            found = (candidates(header, role, self.kind, self.reading) for role in roles)
            return {at for each in found for at in each}

        named = fitting([role for role in self.kind.optional if role in ("round", "model")])
        users = self.table.columns[self.user]
        if not places or pa.types.is_nested(users.type) or len(pc.unique(users)) == len(users):
            return [at for at in places if at in named]
        roles = [*self.kind.required, *self.kind.optional]
        return [
            at
            for at in places
            if at in named
            or not any(candidates(self.titles([at]), r, self.kind, self.reading) for r in roles)
        ]


@dataclass(frozen=True)
class ItemTexts(Cells):
    """A table's column of items, where each text may be one id or a whole list."""

    table: Table
    texts: Ids
