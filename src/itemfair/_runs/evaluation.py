"""Runs, a test set and a catalogue, numbered together and checked against each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from itemfair._arrays import Ints
from itemfair._errors import InputError, counted, option
from itemfair._files.table.kinds import EMBEDDINGS, GROUPS, RUN
from itemfair._measures.fairness import EVERY_PAIR, Parameters
from itemfair._measures.groups import Groups
from itemfair._measures.popularity import Popularity
from itemfair._measures.relevance import Relevant
from itemfair._runs.checks import (
    check_named_columns,
    note_unmatched_cases,
    note_unmatched_users,
    of_test_users,
)
from itemfair._runs.inputs import Inputs
from itemfair._runs.items.catalogue import check_run_items, number_catalogue, read_catalogue
from itemfair._runs.items.embeddings import read_directions
from itemfair._runs.items.groups import read_groups
from itemfair._runs.items.popularity import count_popularity
from itemfair._runs.judgements import read_test
from itemfair._runs.models import open_runs
from itemfair._runs.run import Run, ordered_run
from itemfair._runs.seen import Seen, checked_for_seen, note_seen_targets, read_seen
from itemfair._runs.vocabulary import Vocabulary


@dataclass(frozen=True)
class Sources:
    runs: Mapping[str, Any]  # may be empty
    test: Any = None
    items: Any = None
    n_items: int | None = None
    embeddings: Any = None
    seen: Sequence[Any] = ()  # each a source, such as a training and a validation set
    drop_seen: bool = False
    tail: float | None = None  # if the items' popularity is wanted
    groups: Any = None


@dataclass(frozen=True)
class Evaluation:
    """All that scoring needs."""

    users: Vocabulary
    items: Vocabulary
    n_items: int
    catalogue: Ints | None  # its items' numbers, if it was listed
    runs: dict[str, Run]
    relevant: Relevant | None
    seen: Seen | None
    popularity: Popularity | None
    groups: Groups | None
    parameters: Parameters
    read: list[str]  # a line for each input, on how it was read
    warnings: list[str]  # what may make a conclusion wrong
    remarks: Sequence[str] = ()  # what else a reader should know of the inputs

    @property
    def notes(self) -> list[str]:
        return [*self.warnings, *self.remarks]

    @property
    def seen_targets(self) -> int:
        """How many relevant pairs are also among the seen."""
        if self.seen is None or self.relevant is None:
            return 0
        return self.seen.count_relevant(self.relevant)


def read_evaluation(
    sources: Sources, parameters: Parameters, options: Mapping[str, Any]
) -> Evaluation:
    """`options` say how to read the sources, and are named as in Python and in the config."""
    inputs = Inputs(options, sources.n_items)
    opened = open_runs(inputs, sources.runs)
    tables = {name: table for name, (table, _) in opened.items()}
    # The catalogue comes between: it tells an id from padding, and from a list in one cell.
    if sources.items is not None:
        read_catalogue(inputs, sources.items, tables.values())
    numbered = {
        name: inputs.numbered(table, RUN, source) for name, (table, source) in opened.items()
    }
    recommended = np.arange(len(inputs.items))
    catalogue = number_catalogue(inputs)
    for run in numbered.values():
        check_run_items(inputs, run, catalogue)
    runs = {name: ordered_run(inputs, run) for name, run in numbered.items()}

    test, relevant, seen, popularity = None, None, None, None
    if sources.test is not None:
        test, relevant = read_test(inputs, sources.test, numbered.values())
    if sources.seen:
        by_round = test is not None and "round" in test.roles
        seen, interactions = read_seen(inputs, sources.seen, by_round)
        if sources.tail is not None:
            popularity = count_popularity(inputs, interactions, sources.tail)
    for name, table in tables.items():
        if relevant is not None and options.get("only_test_users"):
            runs[name] = of_test_users(inputs, runs[name], table, relevant)
        if seen is not None:
            runs[name] = checked_for_seen(inputs, runs[name], table, seen, sources.drop_seen)
        if relevant is not None:
            note_unmatched_users(inputs, runs[name], table, relevant)
            note_unmatched_cases(inputs, runs[name], table, relevant)
    if sources.drop_seen and test and relevant and seen:
        note_seen_targets(inputs, test, relevant, seen)
    parameters = _with_embeddings(inputs, parameters, sources.embeddings, recommended)
    groups = None if sources.groups is None else _groups(inputs, sources.groups)

    check_named_columns(inputs)
    inputs.check_row_ids_are_used()
    return Evaluation(
        users=inputs.users,
        items=inputs.items,
        n_items=inputs.n_items,
        catalogue=catalogue,
        runs=runs,
        relevant=relevant,
        seen=seen,
        popularity=popularity,
        groups=groups,
        parameters=parameters,
        read=inputs.accounts,
        warnings=inputs.notes(),
    )


def _groups(inputs: Inputs, source: Any) -> Groups:
    table, is_listed = inputs.open(source, "the groups", GROUPS), inputs.catalogue is not None
    separator = inputs.options.get("group_separator")
    groups, notes = read_groups(table, inputs.items, inputs.n_items, is_listed, separator)
    inputs.note(table, *notes)
    grouped = counted(inputs.n_items - groups.ungrouped, "item")
    inputs.tell(table, f"{grouped} in {counted(len(np.unique(groups.group)), 'group')}")
    return groups


def _with_embeddings(
    inputs: Inputs, parameters: Parameters, source: Any, recommended: Ints
) -> Parameters:
    if source is None:
        if parameters.alpha < EVERY_PAIR:
            raise InputError(f"An alpha under 2 needs item vectors: {option('embeddings')}.")
        return parameters
    table = inputs.open(source, "the embeddings", EMBEDDINGS)
    if parameters.alpha == EVERY_PAIR:
        inputs.note(
            table,
            f"With alpha = 2 all items are similar, whatever their embeddings. "
            f"Lower {option('alpha')} to use them.",
        )
    directions, notes = read_directions(table, inputs.items, recommended)
    inputs.note(table, *notes)
    items = counted(int(directions.any(axis=1).sum()), "item")
    inputs.tell(table, f"vectors of {directions.shape[1]:,} for {items}")
    return replace(parameters, directions=directions)
