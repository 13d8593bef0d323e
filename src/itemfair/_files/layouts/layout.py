"""What a layout is: its evidence and its reader, for each form that cells can have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._files.formats.forms import Cells
from itemfair._files.table.column_names import rank_columns
from itemfair._files.table.probes import Grid
from itemfair._files.table.table import Table
from itemfair._files.table.values import TEXT_TYPES, Ids

_NOTHING = pa.array(["", "NaN", "nan"])


class Strength(Enum):
    RULED_OUT = auto()
    POSSIBLE = auto()  # it is offered if there is a question
    HINTED = auto()  # a note mentions it if another is taken
    SUSPECTED = auto()  # enough speaks for it to ask, and too little to take it
    LIKELY = auto()  # it is taken, unless another is likely or suspected
    CERTAIN = auto()


@dataclass(frozen=True)
class Evidence:
    strength: Strength
    seen: str = ""  # reads on from the input's name, as in "holds tuples"
    advice: str = ""  # a remedy besides stating the layout


RULED_OUT = Evidence(Strength.RULED_OUT)
POSSIBLE = Evidence(Strength.POSSIBLE)
LIKELY = Evidence(Strength.LIKELY)
CERTAIN = Evidence(Strength.CERTAIN)


def hinted(seen: str) -> Evidence:
    return Evidence(Strength.HINTED, seen)


def suspected(seen: str = "", advice: str = "") -> Evidence:
    return Evidence(Strength.SUSPECTED, seen, advice)


@dataclass(frozen=True)
class Layout:
    """A form that has a reader but no evidence is read in this layout only if the user says so."""

    holds: str  # in words, for messages
    evidence: Mapping[type[Cells], Callable[[Any], Evidence]]
    readers: Mapping[type[Cells], Callable[[Any], Table]]
    names_users: bool = True  # so that a catalogue can be taken from it
    has_uneven_lines: bool = False
    outgrows_header: bool = False  # its lines may stand under a header of two names
    is_wide_header: Callable[[Sequence[str]], bool] = lambda titles: bool(rank_columns(titles))


@dataclass
class Wide(Cells):
    """A table that has a column of users, but none of items."""

    table: Table
    user: int
    others: list[int]  # the places of the other columns
    ranks: list[int]  # of those such as item_1, item_2, in order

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

    def traced(self, flat: Table) -> Table:
        """A table that was made of `grid`, with this one's places and notes."""
        flat.origins, flat.unit = self.table.numbers()[flat.numbers()], self.table.unit
        flat.notes = self.table.notes + flat.notes
        return flat


@dataclass
class ItemTexts(Cells):
    """A table's column of items, where each text may be one id or a whole list."""

    table: Table
    texts: Ids
