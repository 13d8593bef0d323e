"""The forms in which formats hand on cells that have no names. Named columns are a `Table`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Bools, Floats, Ints, places_in_groups
from itemfair._errors import InputError
from itemfair._files.formats.foreign import is_collection, native
from itemfair._files.table.kinds import Kind, Reading
from itemfair._files.table.probes import Grid, as_numbers
from itemfair._files.table.table import Table

Rows = Sequence[Sequence[str]]
HEAD_ROWS = 200  # of text, which are looked at to tell how to read the rest
ARRAY_HEAD_ROWS = 2000


@dataclass
class Cells:
    """An input that has been opened. `name` is what messages call it."""

    name: str
    kind: Kind
    reading: Reading
    notes: list[str] = field(default_factory=list, kw_only=True)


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


@dataclass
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


@dataclass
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


def checked_array(grid: Grid, name: str, kind: Kind, reading: Reading, notes: list[str]) -> Array:
    """An array of single values that NumPy can compare."""
    grid = with_usable_type(grid, name)
    if grid.dtype.kind == "O":
        grid = np.frompyfunc(native, 1, 1)(grid)
        if any(map(is_collection, grid.flat)):
            raise InputError(f"{name} has a list in a cell. Give one id a cell, or a data frame.")
    return Array(name, kind, reading, grid, notes=notes)


def with_usable_type(array: Grid, name: str) -> Grid:
    if array.dtype.kind not in "biufOUST":
        raise InputError(
            f"{name} holds values of type {array.dtype}. Give ids as integers or text."
        )
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder())


@dataclass
class Vector(Cells):
    """A dense array of one dimension."""

    values: Grid


@dataclass
class Sparse(Cells):
    matrix: Any  # SciPy's


@dataclass
class Scored(Cells):
    """An array of ids, and one of their scores."""

    ids: Grid
    scores: Grid


@dataclass
class Keyed(Cells):
    """The keys and values of a dict or a Series."""

    pairs: Iterable[tuple[Any, Any]]
    numbered_rows: int | None = None  # how many, where the keys are mere row numbers


@dataclass
class Entries(Cells):
    """The entries of a list, a set or another collection."""

    entries: list[Any]
    is_ordered: bool
    has_tuples: bool
    grid: Grid | None  # the same as an array, if all are equally long sequences of single values

    def as_array(self) -> Array | None:
        if self.grid is None:
            return None
        return checked_array(self.grid, self.name, self.kind, self.reading, self.notes)


@dataclass(frozen=True)
class LineHints:
    """What a format must be told to cut text into cells."""

    is_other_header: Callable[[Sequence[str]], bool]  # one without the usual names
    are_uneven: bool  # lines differ in length, and most may have a single cell
    outgrow_header: bool  # a header of two names may stand above longer lines
    are_single_ids: bool  # each line is one id, which may hold spaces
    advice_on_long_lines: str
