"""Whether the inputs of one evaluation fit each other."""

from collections.abc import Mapping, Sequence

import numpy as np

from itemfair._arrays import Bools, Ints
from itemfair._errors import InputError, counted, option, suggest
from itemfair._files.table.column_names import plain
from itemfair._files.table.kinds import (
    EMBEDDINGS,
    GROUPS,
    ITEMS,
    RUN,
    SEEN,
    TEST,
    named_columns,
    names_in,
)
from itemfair._files.table.probes import SAMPLE
from itemfair._files.table.table import Table
from itemfair._measures.relevance import Relevant
from itemfair._runs.inputs import Inputs, Numbered
from itemfair._runs.row_numbers import NAME_ROWS
from itemfair._runs.run import Run
from itemfair._runs.vocabulary import Vocabulary


def _present(numbers: Ints, vocabulary: Vocabulary) -> Bools:
    is_present = np.zeros(len(vocabulary), dtype=bool)
    is_present[numbers] = True
    return is_present


def check_overlap(run: Numbered, test: Numbered, role: str, vocabulary: Vocabulary) -> None:
    ours, theirs = getattr(run, role), getattr(test, role)
    if np.isin(ours[:SAMPLE], theirs[:SAMPLE]).any():  # the first rows nearly always show it
        return
    ours = ours[ours >= 0]
    if not _present(ours, vocabulary)[theirs].any():
        numbered = role == "user" and any(x.table.found.numbered_rows for x in (run, test))
        raise InputError(
            f"{run.table.name} and {test.table.name} have no {role} in common: one has "
            f"{vocabulary[ours[0]]!r}, the other {vocabulary[theirs[0]]!r}. Ids are "
            "compared as text, so write them alike, and check which column is which."
            + (f" {NAME_ROWS}" if numbered else "")
        )


def of_test_users(inputs: Inputs, run: Run, table: Table, relevant: Relevant) -> Run:
    """The run without the lists of users who have no relevant item."""
    lists, kept = run.lists.of_users(relevant.users)
    if not kept.any():
        raise InputError(
            f"{table.name} has no list for a user with a relevant item, so "
            f"{option('only_test_users')} leaves nothing. Check the users' ids."
        )
    if others := np.count_nonzero(run.lists.rounds_served) - np.count_nonzero(lists.rounds_served):
        inputs.accounts.append(
            f"{table.name}: left out {counted(int(others), 'user')} without a relevant test item"
        )
    return run.cut_to(lists, kept)


def note_unmatched_users(inputs: Inputs, run: Run, table: Table, relevant: Relevant) -> None:
    tested = relevant.users
    served = _present(np.flatnonzero(run.lists.rounds_served), inputs.users)
    if unserved := len(tested) - int(served[tested].sum()):
        inputs.note(
            table,
            f"{table.name}: {counted(unserved, 'test user')} without a list, scored 0 for "
            f"relevance (of {len(tested):,}).",
        )
    if untested := int(served.sum() - served[tested].sum()):
        inputs.note(
            table,
            f"{table.name}: {counted(untested, 'user')} without a relevant test item, "
            "counted for fairness only.",
        )


def note_unmatched_cases(inputs: Inputs, run: Run, table: Table, relevant: Relevant) -> None:
    """For a test set and a run that both have rounds."""
    lists = run.lists
    if relevant.round is None or lists.round is None:
        return
    span = max(relevant.round.max(), lists.round.max()) + 1
    cases = np.unique(relevant.user * span + relevant.round)
    served = (lists.owner * span + lists.round)[lists.rounds_served[lists.owner] > 0]
    matched = int(np.isin(served, cases).sum())
    if matched < len(cases):
        inputs.note(
            table,
            f"{table.name}: {counted(len(cases) - matched, 'test case')} without a list in its "
            f"round, scored 0 for relevance (of {len(cases):,}).",
        )
    if matched < len(served):
        inputs.note(
            table,
            f"{table.name}: {counted(len(served) - matched, 'list')} without a relevant item "
            "in its round, counted for fairness only.",
        )


def check_named_columns(inputs: Inputs) -> None:
    """A column named by the user must be in use, or a misspelling would pass unseen."""
    runs, every = inputs.tables_of(RUN), list(inputs.tables.values())
    for role, name in named_columns(inputs.options).items():
        is_overridden = role in named_columns(inputs.options, RUN)
        is_for_each_run = role in ("rank", "score", "round") and not is_overridden
        for tables in [[run] for run in runs] if is_for_each_run else [every]:
            _check_used(role, name, tables)
    for kind in (RUN, TEST, SEEN, ITEMS, EMBEDDINGS, GROUPS):
        check_columns_used(named_columns(inputs.options, kind), inputs.tables_of(kind))
    ignored = {plain(title) for table in every for title in table.found.ignored}
    for name in names_in(inputs.options.get("ignore_columns", ())):
        if plain(name) not in ignored:
            raise InputError(
                f"There is no column '{name}' to ignore. {suggest(name, _titles(every))}"
            )


def check_columns_used(named: Mapping[str, str], tables: Sequence[Table]) -> None:
    for role, name in named.items():
        _check_used(role, name, tables)


def _check_used(role: str, name: str, tables: Sequence[Table]) -> None:
    used = [table.title(role) for table in tables if role in table.roles]
    if not any(plain(name) in (plain(title), plain(title.rpartition(".")[2])) for title in used):
        where = tables[0].name if len(tables) == 1 else "the input"
        raise InputError(
            f"There is no {role} column '{name}' in {where}. {suggest(name, _titles(tables))}"
        )


def _titles(tables: Sequence[Table]) -> list[str]:
    return [title for table in tables for title in table.header + table.found.left_out if title]
