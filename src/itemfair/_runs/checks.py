"""Whether the inputs of one evaluation fit each other."""

from collections.abc import Mapping, Sequence

import numpy as np

from itemfair._arrays import Ints
from itemfair._errors import InputError, counted, suggest
from itemfair._files.table.column_names import plain
from itemfair._files.table.kinds import RUN
from itemfair._files.table.table import Table
from itemfair._measures.relevance import Relevant
from itemfair._runs.inputs import Numbered
from itemfair._runs.row_numbers import NAME_ROWS
from itemfair._runs.run import Run
from itemfair._runs.vocabulary import Vocabulary


def _present(numbers: Ints, vocabulary: Vocabulary) -> Ints:
    return np.bincount(numbers, minlength=len(vocabulary)).clip(max=1)


def check_overlap(run: Numbered, test: Numbered, role: str, vocabulary: Vocabulary) -> None:
    ours, theirs = getattr(run, role), getattr(test, role)
    if not _present(ours, vocabulary)[theirs].any():
        numbered = role == "user" and (run.table.numbered_rows or test.table.numbered_rows)
        raise InputError(
            f"{run.table.name} and {test.table.name} have no {role} in common: one has "
            f"{vocabulary[ours[0]]!r}, the other {vocabulary[theirs[0]]!r}. Ids are "
            "compared as text, so write them alike, and check which column is which."
            + (f" {NAME_ROWS}" if numbered else "")
        )


def note_unmatched_users(run: Run, table: Table, relevant: Relevant, users: Vocabulary) -> None:
    tested = relevant.users
    served = _present(run.lists.owner[run.lists.lengths > 0], users)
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


def check_named_columns(
    named: Mapping[str, str], runs: Sequence[Table], every: Sequence[Table]
) -> None:
    """A column named by the user must be in use, or a misspelling would pass unseen."""
    for role, name in named.items():
        for tables in [[run] for run in runs] if role in RUN.optional else [every]:
            used = [title for table in tables for title in _titles(table, role)]
            if plain(name) not in map(plain, used):
                where = tables[0].name if len(tables) == 1 else "the input"
                others = [column for table in tables for column in table.header]
                raise InputError(
                    f"There is no {role} column '{name}' in {where}. {suggest(name, others)}"
                )


def _titles(table: Table, role: str) -> list[str]:
    return [table.title(role)] if role in table.roles else []
