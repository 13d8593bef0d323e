"""Reading the inputs of one evaluation, each in the light of those before it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from itemfair._arrays import Ints
from itemfair._errors import InputError, counted, option
from itemfair._files.layouts.pairs import Pairs, read_pairs
from itemfair._files.read import read_table
from itemfair._files.table.account import account
from itemfair._files.table.kinds import ITEMS, RUN, USERS, Kind, Known, Reading
from itemfair._files.table.oddities import lookalike_note
from itemfair._files.table.table import Table
from itemfair._runs.row_numbers import RowUsers, check_matrix
from itemfair._runs.vocabulary import Vocabulary


@dataclass(frozen=True)
class Numbered:
    """A table, with the number of each row's user and item."""

    table: Table
    user: Ints
    item: Ints


class Inputs:
    """What has been read so far. `options` are named as in Python and in the config."""

    def __init__(self, options: Mapping[str, Any], n_items: int | None) -> None:
        self.options = options
        self.users, self.items = Vocabulary(), Vocabulary()
        self.n_items = n_items or 0
        self.catalogue: pa.Array | None = None  # its ids, if they were listed
        self.tables: list[Table] = []
        self.accounts: list[str] = []  # a line for each input, on how it was read
        self._row_users: RowUsers | None = None
        if options.get("users") is not None:
            table = self.open(options["users"], "the users", USERS)
            self._row_users = RowUsers(table)
            self.tell(table, f"the ids of {counted(len(table), 'row')}")

    def reading(self, kind: Kind) -> Reading:
        known = Known(items=self.catalogue, catalogue=self.catalogue, n_items=self.n_items or None)
        if kind not in (RUN, ITEMS, USERS):  # one run's ids are no evidence on another's
            known = replace(
                known,
                users=self.users.labels if len(self.users) else None,
                items=self.items.labels if len(self.items) else None,
                is_item=self.items.__contains__,
            )
        return Reading.of(self.options, kind, known)

    def open(
        self, source: Any, label: str, kind: Kind, is_item: Callable[[str], bool] | None = None
    ) -> Table:
        reading = self.reading(kind)
        if is_item is not None:
            reading = replace(reading, known=replace(reading.known, is_item=is_item))
        self.tables.append(read_table(source, label, kind, reading))
        return self.tables[-1]

    def pairs(self, table: Table, kind: Kind) -> Pairs:
        check_matrix(table, self.n_items, self.catalogue)
        if self._row_users:
            self._row_users.name_rows(table, kind)
        if table.numbered_rows is not None:
            table.remarks.append("users numbered from 0")
        if table.numbered_columns is not None:
            table.remarks.append("items numbered from 0")
        return read_pairs(table, kind, self.reading(kind))

    def numbered(self, table: Table, kind: Kind) -> Numbered:
        pairs = self.pairs(table, kind)
        return Numbered(pairs.table, self.users.add(pairs.user), self.items.add(pairs.item))

    def tell(self, table: Table, counts: str, order: str = "") -> None:
        self.accounts.append(account(table, counts, order))

    def check_row_ids_are_used(self) -> None:
        if self._row_users and not self._row_users.is_used:
            raise InputError(
                f"{option('users')} names the rows of an array, but no input without ids has "
                f"{counted(len(self._row_users.labels), 'row')}. Leave it out."
            )

    def notes(self) -> list[str]:
        return [
            *(note for table in self.tables for note in table.notes),
            *lookalike_note(self.users.labels, "user"),
            *lookalike_note(self.items.labels, "item"),
        ]
