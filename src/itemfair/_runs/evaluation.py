"""Runs, a test set and a catalogue, numbered together and checked against each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Ints
from itemfair._errors import InputError, counted, option
from itemfair._files.layouts.pairs import account, read_pairs, sizes
from itemfair._files.read import read_table
from itemfair._files.table.columns import (
    EMBEDDINGS,
    ITEMS,
    RUN,
    SEEN,
    TEST,
    USERS,
    Kind,
    Known,
    Reading,
)
from itemfair._files.table.oddities import lookalike_note
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids, as_text
from itemfair._measures.fairness import EVERY_PAIR, Parameters
from itemfair._measures.relevance import Relevant
from itemfair._runs import checks
from itemfair._runs.catalogue import RowUsers, catalogue_ids
from itemfair._runs.checks import Numbered
from itemfair._runs.embeddings import read_directions
from itemfair._runs.judgements import relevant_pairs
from itemfair._runs.run import Run, order_run, order_words
from itemfair._runs.seen import Seen, without
from itemfair._runs.vocabulary import Vocabulary


@dataclass(frozen=True)
class Sources:
    runs: Mapping[str, Any]  # may be empty
    test: Any = None
    items: Any = None
    n_items: int | None = None
    embeddings: Any = None
    threshold: float | None = None
    seen: Sequence[Any] = ()  # each a source, such as a training and a validation set
    drop_seen: bool = False


class Evaluation:
    """All that scoring needs.

    `read` has a line for each input on how it was read, and `notes` says what was unusual.
    """

    def __init__(
        self,
        sources: Sources,
        parameters: Parameters,
        reading: Reading,
        headers: Mapping[str, list[str] | None],
    ) -> None:
        self.users, self.items = Vocabulary(), Vocabulary()
        self.read: list[str] = []
        self.n_items = sources.n_items or 0
        self._reading = replace(reading, known=Known(n_items=sources.n_items))
        self._headers = headers
        self._tables: list[Table] = []
        self._row_users: RowUsers | None = None
        if reading.users:
            table = read_table(reading.users[0], "the users", USERS, reading)
            self._row_users = RowUsers(table)
            self._tables.append(table)
            self.read.append(account(table, f"the ids of {counted(len(table), 'row')}"))

        tables = {name: self._read(run, name, RUN) for name, run in sources.runs.items()}
        # The catalogue comes between: it tells an id from padding, and from a list in one cell.
        catalogue = self._read_catalogue(sources.items, list(tables.values()))
        numbered = {name: self._number(table, RUN) for name, table in tables.items()}
        recommended = len(self.items)
        # Items outside the catalogue can only come later, from the test set.
        self.catalogue: Ints | None = None
        if catalogue is not None:
            self.catalogue = self.items.add(Ids(np.arange(len(catalogue)), catalogue))
        self.runs = {name: self._order(run) for name, run in numbered.items()}

        self.relevant: Relevant | None = None
        test = None if sources.test is None else self._read_test(sources, list(numbered.values()))
        self.seen = self._read_seen(sources.seen)
        for name, run in numbered.items():
            self._check_seen(name, run.table, sources.drop_seen)
            self._count_unmatched(self.runs[name], run.table)
        if test is not None and sources.drop_seen:
            self._count_seen_targets(test)
        self.parameters = self._with_embeddings(parameters, sources.embeddings, recommended)

        checks.check_named_columns(reading.columns, list(tables.values()), self._tables)
        if self._row_users and not self._row_users.is_used:
            raise InputError(
                f"{option('users')} names the rows of an array, but no input without ids has "
                f"{counted(len(self._row_users.labels), 'row')}. Leave it out."
            )
        self.notes = [note for table in self._tables for note in table.notes]
        self._tables.clear()
        self.notes += lookalike_note(self.users.labels, "user")
        self.notes += lookalike_note(self.items.labels, "item")

    def _read(self, source: Any, label: str, kind: Kind) -> Table:
        if kind in (TEST, SEEN, EMBEDDINGS):
            users, items = (v.labels if len(v) else None for v in (self.users, self.items))
            known = replace(self._reading.known, users=users, items=items)
            self._reading = replace(self._reading, known=known, is_known_id=self.items.__contains__)
        reading = replace(self._reading, header=self._headers.get(kind.header_option))
        self._tables.append(read_table(source, label, kind, reading))
        return self._tables[-1]

    def _identify(self, table: Table, kind: Kind) -> None:
        """Settle whose the rows are, where the input has no ids."""
        checks.check_matrix(table, self.n_items, self._reading.known.catalogue)
        if self._row_users:
            self._row_users.name_rows(table, kind)
        table.remarks += [] if table.numbered_rows is None else ["users numbered from 0"]
        table.remarks += [] if table.numbered_columns is None else ["items numbered from 0"]

    def _number(self, table: Table, kind: Kind) -> Numbered:
        self._identify(table, kind)
        pairs = read_pairs(table, kind, self._reading)
        return Numbered(pairs.table, self.users.add(pairs.user), self.items.add(pairs.item))

    def _read_catalogue(self, source: Any, runs: list[Table]) -> pa.Array | None:
        if source is None:
            return None

        @cache
        def recommended() -> set[str]:
            columns = [
                t.column("item") for t in runs if not pa.types.is_nested(t.column("item").type)
            ]
            return {(as_text(x) or "").strip() for c in columns for x in pc.unique(c).to_pylist()}

        self._reading = replace(self._reading, is_known_id=lambda text: text in recommended())
        table = self._read(source, "the catalogue", ITEMS)
        ids = catalogue_ids(table, self._reading)
        self.n_items = len(ids)
        self._reading = replace(self._reading, known=Known(None, ids, ids, len(ids)))
        self.read.append(account(table, f"{counted(len(ids), 'item')} in all"))
        return ids

    def _order(self, run: Numbered) -> Run:
        table, item = run.table, run.item
        if self.catalogue is None:
            distinct = np.count_nonzero(np.bincount(item))
            if distinct > self.n_items:
                raise InputError(
                    f"{table.name} recommends {distinct:,} distinct items, but the catalogue's "
                    f"size is given as {self.n_items:,}. Correct {option('n_items')}."
                )
        elif len(self.items) > self.n_items:
            outside = np.flatnonzero(~np.isin(item, self.catalogue))
            if len(outside):
                raise table.fault(
                    outside[0],
                    f"item {self.items[item[outside[0]]]!r} is not in the catalogue, whose ids "
                    f"look like {self.items[self.catalogue[0]]!r}. Add it, or correct the id.",
                )
        ordered = order_run(table, run.user, item, self.items, self.n_items, self._reading)
        lengths = ordered.lists.lengths
        served = ordered.lists.owner[lengths > 0]
        self.read.append(
            account(table, sizes(served, item, lengths, "lists of {}"), order_words(table))
        )
        return ordered

    def _read_test(self, sources: Sources, runs: list[Numbered]) -> Table:
        served = np.arange(len(self.users))
        test = self._number(self._read(sources.test, "the test set", TEST), TEST)
        table = test.table
        self.relevant = relevant = relevant_pairs(table, test.user, test.item, sources.threshold)
        counts = sizes(relevant.users, relevant.item, relevant.sizes, "{} relevant for each user")
        self.read.append(account(table, counts))
        # A catalogue that holds the test items shows that the ids match, and all is a miss.
        vouched = self.catalogue is not None and test.item.max() < self.n_items
        for run in runs:
            checks.check_overlap(run, test, "user", self.users)
            if not vouched:
                checks.check_overlap(run, test, "item", self.items)
            checks.check_row_numbers(run.table, relevant.users, self.users, "test user")
        checks.check_row_numbers(table, served, self.users, "served user")
        if self.catalogue is not None and len(self.items) > self.n_items:
            table.notes.append(
                f"{table.name}: {counted(len(self.items) - self.n_items, 'item')} outside the "
                f"catalogue, such as {self.items[self.n_items]!r}, which no run can hit."
            )
        elif len(self.items) > self.n_items:
            table.notes.append(
                f"The runs and {table.name} name {len(self.items):,} distinct items, more than "
                f"the catalogue's {self.n_items:,}. Check {option('n_items')}."
            )
        return table

    def _read_seen(self, sources: Sequence[Any]) -> Seen | None:
        """Only the pairs of known users count, and with a catalogue only those of its items."""
        users, items = [], []
        for place, source in enumerate(sources, 1):
            table = self._read(source, f"seen {place}" if sources[1:] else "seen", SEEN)
            self._identify(table, SEEN)
            checks.check_row_numbers(table, np.arange(len(self.users)), self.users, "user")
            pairs = read_pairs(table, SEEN, self._reading)
            lengths = np.bincount(pairs.user.codes)
            counts = sizes(pairs.user.codes, pairs.item.codes, lengths, "{} seen by each user")
            self.read.append(account(pairs.table, counts))
            user = self.users.find(pairs.user.labels)[pairs.user.codes]
            item = self.items.find(pairs.item.labels)[pairs.item.codes]
            for role, ids, found, ours in (
                ("user", pairs.user, user, self.users),
                ("item", pairs.item, item, self.items),
            ):
                if len(ours) and found.max() < 0:
                    message = (
                        f"{table.name} has no {role} of the other inputs: it has {ids.label(0)!r}, "
                        f"they have {ours[0]!r}. Ids are compared as text, so write them alike."
                    )
                    # Without a catalogue, a few short lists may rightly hold no seen item.
                    if role == "user" or self.catalogue is not None:
                        raise InputError(message)
                    table.notes.append(message)
            if self.catalogue is None:
                item = self.items.add(pairs.item)
                if len(self.items) > self.n_items:
                    table.notes.append(
                        f"With {table.name}, the inputs name {len(self.items):,} distinct items, "
                        f"more than the catalogue's {self.n_items:,}. Check {option('n_items')}."
                    )
            kept = (user >= 0) & (item >= 0)
            users.append(user[kept])
            items.append(item[kept])
        return Seen.of(np.concatenate(users), np.concatenate(items)) if sources else None

    def _check_seen(self, name: str, table: Table, drop: bool) -> None:
        lists = self.runs[name].lists
        if self.seen is None or not (slots := self.seen.holds(lists.user, lists.item)).any():
            return
        first = int(slots.argmax())
        found = (
            f"{counted(int(slots.sum()), 'slot')} of {len(slots):,} with items that the user had "
            f"already seen, such as {self.items[lists.item[first]]!r} for user "
            f"{self.users[lists.user[first]]!r}"
        )
        if not drop:
            table.notes.append(
                f"{table.name} fills {found}. "
                f"{option('drop_seen')} removes them before the cut-off."
            )
        elif slots.all():
            raise InputError(
                f"{table.name} holds only items that were seen. Check {option('seen')}."
            )
        else:
            self.runs[name] = without(self.runs[name], slots)
            table.notes.append(f"{table.name}: removed {found}.")

    @property
    def seen_targets(self) -> int:
        """How many relevant pairs are also among the seen."""
        if self.seen is None or self.relevant is None:
            return 0
        return int(self.seen.holds(self.relevant.user, self.relevant.item).sum())

    def _count_seen_targets(self, test: Table) -> None:
        if self.relevant is not None and (both := self.seen_targets):
            test.notes.append(
                f"{test.name}: {counted(both, 'relevant pair')} of {len(self.relevant.user):,} "
                "also among the seen, and so never a hit."
            )

    def _count_unmatched(self, run: Run, table: Table) -> None:
        if self.relevant is None:
            return
        tested = self.relevant.users
        served = checks.present(run.lists.owner[run.lists.lengths > 0], self.users)
        if unserved := len(tested) - int(served[tested].sum()):
            table.notes.append(
                f"{table.name}: {counted(unserved, 'test user')} without a list, scored 0 for "
                f"relevance (of {len(tested):,})."
            )
        if untested := int(served.sum() - served[tested].sum()):
            table.notes.append(
                f"{table.name}: {counted(untested, 'user')} without a relevant test item, "
                "counted for fairness only."
            )

    def _with_embeddings(self, parameters: Parameters, source: Any, recommended: int) -> Parameters:
        if source is None:
            if parameters.alpha < EVERY_PAIR:
                raise InputError(f"An alpha under 2 needs item vectors: {option('embeddings')}.")
            return parameters
        table = self._read(source, "the embeddings", EMBEDDINGS)
        if parameters.alpha == EVERY_PAIR:
            table.notes.append(
                f"With alpha = 2 all items are similar, whatever their embeddings. "
                f"Lower {option('alpha')} to use them."
            )
        directions = read_directions(table, self.items, np.arange(recommended))
        items = counted(int(directions.any(axis=1).sum()), "item")
        self.read.append(account(table, f"vectors of {directions.shape[1]:,} for {items}"))
        return replace(parameters, directions=directions)
