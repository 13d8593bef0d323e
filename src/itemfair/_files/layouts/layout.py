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
from itemfair._files.table.column_names import candidates, plain, rank_columns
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

    def traced(self, flat: Table, used: list[int]) -> Table:
        """A table that was made of `grid(used)`, with this one's places, notes and rounds."""
        table, rows = self.table, flat.numbers()
        rest = [at for at in self.others if at not in used]
        kept = self._telling_rows_apart(rest)
        flat.header += self.titles(kept)
        flat.columns += [table.columns[at].take(rows) for at in kept]
        flat.left_out = self.titles([at for at in rest if at not in kept])
        flat.origins, flat.unit, flat.ignored = table.numbers()[rows], table.unit, table.ignored
        flat.notes = table.notes + flat.notes
        return flat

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


@dataclass
class ItemTexts(Cells):
    """A table's column of items, where each text may be one id or a whole list."""

    table: Table
    texts: Ids
