"""Reading the inputs of one evaluation, each in the light of those before it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Ints
from itemfair._errors import InputError, counted, option
from itemfair._files.pairs.oddities import lookalike_note
from itemfair._files.pairs.pairs import Pairs, read_pairs
from itemfair._files.read import read_table
from itemfair._files.table.account import account
from itemfair._files.table.kinds import ITEMS, RUN, USERS, Kind, Known, Reading
from itemfair._files.table.table import Source, Table
from itemfair._files.table.values import Ids, read_ids
from itemfair._runs.row_numbers import RowUsers, check_matrix
from itemfair._runs.vocabulary import Vocabulary


@dataclass(frozen=True)
class Numbered:
    """A table, with the number of each row's user and item."""

    table: Table
    user: Ints
    item: Ints  # -1 where a generated list has one that is not in the catalogue
    round: Ids | None  # numbered within this table
    given: Any  # the path or the object

    def list_keys(self) -> Ints:
        """For each row, a number that only the rows of one user in one round share."""
        if self.round is None:
            return self.user
        return np.asarray(self.user * len(self.round.labels) + self.round.codes)


class Inputs:
    """What has been read so far. `options` are named as in Python and in the config."""

    def __init__(self, options: Mapping[str, Any], n_items: int | None) -> None:
        self.options = options
        self.users, self.items, self.rounds = Vocabulary(), Vocabulary(), Vocabulary()
        self.n_items = n_items or 0
        self.catalogue: pa.Array | None = None  # its ids, if they were listed
        self.tables: dict[Source, Table] = {}
        self._kinds: dict[Source, Kind | None] = {}
        self._notes: dict[Source, list[str]] = {}  # so that each input's stay together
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
        return self.add(read_table(source, label, kind, reading), kind)

    def add(self, table: Table, kind: Kind | None = None) -> Table:
        """An input of this kind, or without one a part of an input."""
        self.tables[table.source], self._kinds[table.source] = table, kind
        return self.take_notes(table)

    def tables_of(self, kind: Kind) -> list[Table]:
        return [table for source, table in self.tables.items() if self._kinds[source] is kind]

    def note(self, table: Table, *notes: str) -> None:
        self._notes.setdefault(table.source, []).extend(notes)

    def take_notes(self, table: Table) -> Table:
        """Keep the reader's notes, and give the table without them."""
        self.note(table, *table.found.notes)
        return table.with_findings(notes=())

    def pairs(self, table: Table, kind: Kind) -> Pairs:
        table = table.with_notes(*check_matrix(table, self.n_items, self.catalogue))
        if self._row_users:
            table = self._row_users.name_rows(table, kind)
        if table.found.numbered_rows is not None:
            table = table.with_remarks("users numbered from 0")
        if table.found.numbered_columns is not None:
            table = table.with_remarks("items numbered from 0")
        pairs = read_pairs(table, kind, self.reading(kind))
        return replace(pairs, table=self.take_notes(pairs.table))

    def numbered(self, table: Table, kind: Kind, source: Any) -> Numbered:
        pairs = self.pairs(table, kind)
        user = self.users.add(pairs.user)
        if self.reading(kind).allows_invalid and self.catalogue is not None:
            item = self._add_listed(pairs.item, self.catalogue)
        else:
            item = self.items.add(pairs.item)
        rounds = read_ids(pairs.table, "round") if "round" in pairs.table.roles else None
        return Numbered(pairs.table, user, item, rounds, source)

    def _add_listed(self, items: Ids, catalogue: pa.Array) -> Ints:
        """Each row's number, or -1. An invented item gets none, so that nothing can count it."""
        listed = items.labels.filter(pc.is_in(items.labels, catalogue))
        self.items.add(Ids(np.arange(len(listed)), listed))
        return self.items.find(items.labels)[items.codes]

    def tell(self, table: Table, counts: str, order: str = "") -> None:
        self.accounts.append(account(table, counts, order))

    def check_row_ids_are_used(self) -> None:
        if self._row_users and not self._row_users.is_used:
            raise InputError(
                f"{option('users')} names the rows of an array, but no input without ids has "
                f"{counted(len(self._row_users.labels), 'row')}. Leave it out."
            )

    def notes(self) -> list[str]:
        notes = [note for of_one in self._notes.values() for note in of_one]
        for role, ids in (("user", self.users), ("item", self.items), ("round", self.rounds)):
            if not ids.are_integers:
                notes += lookalike_note(ids.labels, role)
        return notes
