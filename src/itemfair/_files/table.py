"""A table from any source, which can say where each of its rows came from."""

from dataclasses import dataclass, field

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

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def place(self, row: int) -> str:
        return f"{self.unit} {row + 1 if self.origins is None else self.origins[row]}"

    def fault(self, row: int, message: str) -> InputError:
        where = f"{self.name}, {self.place(row)}"
        if "user" in self.roles:
            user = self.columns[self.roles["user"]][int(row)].as_py()
            if user is not None and str(user).strip():
                where += f" (user {str(user)[:60]!r})"
        return InputError(f"{where}: {message}")
