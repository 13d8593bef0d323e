"""A table from any source, which can say where each of its rows came from."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from itemfair._arrays import Ints
from itemfair._errors import InputError


@dataclass
class Table:
    name: str
    header: list[str]
    columns: list[pa.ChunkedArray]
    unit: str = "row"
    origins: Ints | None = None  # each row's line or row number; by default from 1
    decimal: str | None = None  # as the user stated it
    separator: str | None = None
    roles: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # columns that its layout has no use for
    ignored: list[str] = field(default_factory=list)  # columns that the user has set aside
    shape: str = ""  # in words, where the source had no named columns for `header` to repeat
    remarks: list[str] = field(default_factory=list)  # on the reading, but no cause for a warning
    from_lists: bool = False  # the source held each user's list, so no id is a list itself
    were_lists: list[str] = field(default_factory=list)  # the columns that held them
    lists_title: str = ""  # the one among them that held the items
    numbered_rows: int | None = None  # how many, where the users' ids are mere row numbers
    numbered_columns: int | None = None  # the same for a matrix's items
    part: Ints | None = None  # in a folder, each row's place in `part_names`
    part_names: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def title(self, role: str) -> str:
        return self.header[self.roles[role]]

    def column(self, role: str) -> pa.ChunkedArray:
        return self.columns[self.roles[role]]

    def take(self, rows: Ints) -> "Table":
        """These rows, which still know their origins. The notes are shared."""
        return replace(
            self,
            columns=[column.take(rows) for column in self.columns],
            origins=rows + 1 if self.origins is None else self.origins[rows],
            part=None if self.part is None else self.part[rows],
        )

    def numbers(self) -> Ints:
        return np.arange(1, len(self) + 1) if self.origins is None else self.origins

    def place(self, row: int) -> str:
        place = f"{self.unit} {row + 1 if self.origins is None else self.origins[row]}"
        return place if self.part is None else f"{self.part_names[self.part[row]]}, {place}"

    def fault(self, row: int, message: str) -> InputError:
        where = f"{self.name}, {self.place(row)}"
        if "user" in self.roles:
            user = self.column("user")[int(row)].as_py()
            if user is not None and str(user).strip():
                where += f" (user {str(user)[:60]!r})"
        return InputError(f"{where}: {message}")
