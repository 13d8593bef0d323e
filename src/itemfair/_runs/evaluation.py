"""Runs, a test set and a catalogue, numbered together and checked against each other."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from itemfair._arrays import Ints
from itemfair._errors import InputError, counted, option, suggest
from itemfair._files.columns import EMBEDDINGS, ITEMS, RUN, TEST, Kind, Reading, plain
from itemfair._files.read import read_table
from itemfair._files.table import Table
from itemfair._files.values import read_ids
from itemfair._measures.fairness import EVERY_PAIR, Parameters
from itemfair._measures.relevance import Relevant
from itemfair._runs.embeddings import read_directions
from itemfair._runs.judgements import relevant_pairs
from itemfair._runs.run import Run, order_run
from itemfair._runs.vocabulary import Vocabulary


@dataclass(frozen=True)
class Sources:
    runs: Mapping[str, Any]
    test: Any = None
    items: Any = None
    n_items: int | None = None
    embeddings: Any = None
    threshold: float | None = None


class Evaluation:
    """All that scoring needs. `notes` says what was unusual about the input."""

    def __init__(
        self,
        sources: Sources,
        parameters: Parameters,
        reading: Reading,
        headers: Mapping[str, list[str] | None],
    ) -> None:
        self.users, self.items = Vocabulary(), Vocabulary()
        self._reading = replace(reading, is_known_id=self.items.__contains__)
        self._headers = headers
        self._tables: list[Table] = []

        tables = {name: self._read(run, name, RUN) for name, run in sources.runs.items()}
        numbered = {name: self._number(table) for name, table in tables.items()}
        recommended = len(self.items)
        self.n_items = sources.n_items or 0
        # Items outside the catalogue can only come later, from the test set.
        self.catalogue: Ints | None = None
        if sources.items is not None:
            self.catalogue = self._read_catalogue(sources)
            self.n_items = len(self.catalogue)
        self.runs: dict[str, Run] = {}
        for name, (user, item) in numbered.items():
            self._check_catalogue(tables[name], item)
            self.runs[name] = order_run(tables[name], user, item, self.items, self.n_items)

        self.relevant: Relevant | None = None
        if sources.test is not None:
            test = self._read(sources.test, "the test set", TEST)
            user, item = self._number(test)
            self.relevant = relevant_pairs(test, user, item, sources.threshold)
            for name, table in tables.items():
                self._match(table, numbered[name], test, (user, item), self.relevant)
            if self.catalogue is not None and len(self.items) > self.n_items:
                test.notes.append(
                    f"{test.name}: {counted(len(self.items) - self.n_items, 'item')} outside the "
                    f"catalogue, such as {self.items[self.n_items]!r}, which no run can hit."
                )
            elif len(self.items) > self.n_items:
                test.notes.append(
                    f"The runs and {test.name} name {len(self.items):,} distinct items, more than "
                    f"the catalogue's {self.n_items:,}. Check {option('n_items')}."
                )
        self.parameters = self._with_embeddings(parameters, sources.embeddings, recommended)
        self._check_named_columns(list(tables.values()))
        self.notes = [note for table in self._tables for note in table.notes]
        self._tables.clear()
        for role, vocabulary in (("users", self.users), ("items", self.items)):
            if pair := vocabulary.lookalikes():
                self.notes.append(f"{pair[0]!r} and {pair[1]!r} count as two {role}: ids are text.")

    def _read(self, source: Any, label: str, kind: Kind) -> Table:
        reading = replace(self._reading, header=self._headers.get(kind.header_option))
        self._tables.append(read_table(source, label, kind, reading))
        return self._tables[-1]

    def _number(self, table: Table) -> tuple[Ints, Ints]:
        users, items = read_ids(table, "user"), read_ids(table, "item")
        is_plural = plain(table.header[table.roles["item"]]).endswith("s")
        packed = r"^\[.*\]$" + (r"|\w[ ,;|]+\w" if is_plural else "")
        if len(users.labels) == len(table) and re.search(packed, items.label(0)):
            raise table.fault(
                0,
                f"{items.label(0)[:40]!r} looks like a whole list. Give each item a row, or save "
                "the lists as Parquet or JSON.",
            )
        return self.users.add(users), self.items.add(items)

    def _read_catalogue(self, sources: Sources) -> Ints:
        ids = read_ids(self._read(sources.items, "the catalogue", ITEMS), "item")
        return self.items.add(replace(ids, codes=np.arange(len(ids.labels))))

    def _check_catalogue(self, table: Table, item: Ints) -> None:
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

    def _match(
        self,
        run: Table,
        in_run: tuple[Ints, Ints],
        test: Table,
        in_test: tuple[Ints, Ints],
        relevant: Relevant,
    ) -> None:
        def present(numbers: Ints, vocabulary: Vocabulary) -> Ints:
            return np.bincount(numbers, minlength=len(vocabulary)).clip(max=1)

        pairs = zip(("user", "item"), (self.users, self.items), in_run, in_test, strict=True)
        for role, vocabulary, ours, theirs in pairs:
            # A catalogue that holds the test items shows that the ids match, and all is a miss.
            vouched = role == "item" and self.catalogue is not None and theirs.max() < self.n_items
            if not vouched and not present(ours, vocabulary)[theirs].any():
                raise InputError(
                    f"{run.name} and {test.name} have no {role} in common: one has "
                    f"{vocabulary[ours[0]]!r}, the other {vocabulary[theirs[0]]!r}. Ids are "
                    "compared as text, so write them alike, and check which column is which."
                )
        served = present(in_run[0], self.users)
        if unserved := len(relevant.users) - int(served[relevant.users].sum()):
            run.notes.append(
                f"{run.name}: {counted(unserved, 'test user')} without a list, scored 0 for "
                f"relevance (of {len(relevant.users):,})."
            )
        if untested := int(served.sum() - served[relevant.users].sum()):
            run.notes.append(
                f"{run.name}: {counted(untested, 'user')} without a relevant test item, "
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
        return replace(parameters, directions=directions)

    def _check_named_columns(self, runs: list[Table]) -> None:
        """A column named by the user must be in use, or a misspelling would pass unseen."""
        for role, name in self._reading.columns.items():
            groups = [[run] for run in runs] if role in RUN.optional else [self._tables]
            for tables in groups:
                used = [t.header[t.roles[role]] for t in tables if role in t.roles]
                if plain(name) not in map(plain, used):
                    where = tables[0].name if len(tables) == 1 else "the input"
                    others = [column for table in tables for column in table.header]
                    raise InputError(
                        f"There is no {role} column '{name}' in {where}. {suggest(name, others)}"
                    )
