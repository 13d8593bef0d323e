"""A table's cells, and what has been found out about them. Neither changes once it is made.

A step that learns something returns a new table, which shares the cells that it leaves alone.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from itemfair._arrays import Ints
from itemfair._errors import InputError


@dataclass(frozen=True, eq=False)
class Source:
    """One input. The tables that come of it share this, and no other input's equals it."""

    name: str
    unit: str = "row"  # what its messages count in
    separator: str | None = None
    decimal: str | None = None  # as the user stated it
    parts: tuple[str, ...] = ()  # the files of a folder


@dataclass(frozen=True)
class Findings:
    """What the steps so far have learnt, which the cells do not show."""

    roles: Mapping[str, int] = field(default_factory=dict)
    shape: str = ""  # in words, where the source had no named columns for the header to repeat
    from_lists: bool = False  # the source held each user's list, so no id is a list itself
    were_lists: tuple[str, ...] = ()  # the columns that held them
    lists_title: str = ""  # the one among them that held the items
    numbered_rows: int | None = None  # how many, where the users' ids are mere row numbers
    numbered_columns: int | None = None  # the same for a matrix's items
    left_out: tuple[str, ...] = ()  # columns that its layout has no use for
    ignored: tuple[str, ...] = ()  # columns that the user has set aside
    remarks: tuple[str, ...] = ()  # on the reading, but no cause for a warning
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    source: Source
    header: tuple[str, ...] = ()
    columns: tuple[pa.ChunkedArray, ...] = ()
    origins: Ints | None = None  # each row's line or row number; by default from 1
    part: Ints | None = None  # in a folder, each row's place in the source's parts
    found: Findings = field(default_factory=Findings)

    @classmethod
    def of(
        cls,
        name: str,
        header: Iterable[str] = (),
        columns: Iterable[pa.ChunkedArray] = (),
        origins: Ints | None = None,
        unit: str = "row",
    ) -> "Table":
        return cls(Source(name, unit), tuple(header), tuple(columns), origins)

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def roles(self) -> Mapping[str, int]:
        return self.found.roles

    def title(self, role: str) -> str:
        return self.header[self.roles[role]]

    def column(self, role: str) -> pa.ChunkedArray:
        return self.columns[self.roles[role]]

    def with_findings(self, **findings: Any) -> "Table":
        return replace(self, found=replace(self.found, **findings))

    def with_notes(self, *notes: str) -> "Table":
        return self.with_findings(notes=self.found.notes + notes) if notes else self

    def with_remarks(self, *remarks: str) -> "Table":
        return self.with_findings(remarks=self.found.remarks + remarks)

    def with_role(self, role: str, place: int | None) -> "Table":
        """None takes the role away."""
        roles = {**self.roles, role: place}
        return self.with_findings(roles={key: at for key, at in roles.items() if at is not None})

    def with_column(self, place: int, column: pa.ChunkedArray, title: str = "") -> "Table":
        """In the place of another column, or after the last."""
        header = (*self.header[:place], title or self.header[place], *self.header[place + 1 :])
        columns = (*self.columns[:place], column, *self.columns[place + 1 :])
        return replace(self, header=header, columns=columns)

    def take(self, rows: Ints) -> "Table":
        """These rows, which still know their origins."""
        return replace(
            self,
            columns=tuple(column.take(rows) for column in self.columns),
            origins=rows + 1 if self.origins is None else self.origins[rows],
            part=None if self.part is None else self.part[rows],
        )

    def numbers(self) -> Ints:
        return np.arange(1, len(self) + 1) if self.origins is None else self.origins

    def place(self, row: int) -> str:
        place = f"{self.source.unit} {row + 1 if self.origins is None else self.origins[row]}"
        return place if self.part is None else f"{self.source.parts[self.part[row]]}, {place}"

    def fault(self, row: int, message: str) -> InputError:
        where = f"{self.name}, {self.place(row)}"
        if "user" in self.roles:
            user = self.column("user")[int(row)].as_py()
            if user is not None and str(user).strip():
                where += f" (user {str(user)[:60]!r})"
        return InputError(f"{where}: {message}")
