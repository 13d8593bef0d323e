"""Whether the inputs of one evaluation fit each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Ints
from itemfair._errors import InputError, counted, option, suggest
from itemfair._files.layouts.shapes import share_among, texts_of
from itemfair._files.table.columns import RUN, plain
from itemfair._files.table.table import Table
from itemfair._runs.vocabulary import Vocabulary

_NAME_ROWS = f"Rows are numbered from 0, unless {option('users')} gives their ids."


@dataclass(frozen=True)
class Numbered:
    """A table, with the number of each row's user and item."""

    table: Table
    user: Ints
    item: Ints


def present(numbers: Ints, vocabulary: Vocabulary) -> Ints:
    return np.bincount(numbers, minlength=len(vocabulary)).clip(max=1)


def check_overlap(run: Numbered, test: Numbered, role: str, vocabulary: Vocabulary) -> None:
    ours, theirs = getattr(run, role), getattr(test, role)
    if not present(ours, vocabulary)[theirs].any():
        numbered = role == "user" and (run.table.numbered_rows or test.table.numbered_rows)
        raise InputError(
            f"{run.table.name} and {test.table.name} have no {role} in common: one has "
            f"{vocabulary[ours[0]]!r}, the other {vocabulary[theirs[0]]!r}. Ids are "
            "compared as text, so write them alike, and check which column is which."
            + (f" {_NAME_ROWS}" if numbered else "")
        )


def check_row_numbers(table: Table, others: Ints, users: Vocabulary, whose: str) -> None:
    """Warn if an input without ids has no row for some of the users that another input has."""
    if table.numbered_rows is None or not len(others):
        return
    labels = users.labels.take(others)
    are_numbers = pc.all(pc.match_substring_regex(labels, r"^(0|[1-9]\d{0,17})$")).as_py()
    if not are_numbers or pc.max(labels.cast(pa.int64())).as_py() >= table.numbered_rows:
        table.notes.append(
            f"{table.name} has {counted(table.numbered_rows, 'row')} for "
            f"{counted(len(others), whose)}, and may be matched to the wrong ones. {_NAME_ROWS}"
        )


def check_matrix(table: Table, n_items: int, catalogue: pa.Array | None) -> None:
    """A matrix's column numbers are item ids, which is wrong if it is transposed or relabelled."""
    width = table.numbered_columns
    if width is None:
        return
    if width != n_items and table.numbered_rows == n_items and width != n_items + 1:
        raise InputError(
            f"{table.name} has {n_items:,} rows, one for each item, and {width:,} columns. "
            "Transpose it, so that it is users x items, or give it as a data frame."
        )
    if catalogue is not None and width == n_items:
        if share_among(texts_of(np.arange(width)), catalogue) < 1:
            raise InputError(
                f"The columns of {table.name} are the items 0 to {width - 1:,}, but the catalogue "
                "has other ids. Give it as a data frame, with those ids."
            )
    elif width > n_items + 1:
        table.notes.append(f"{table.name} has {width:,} columns for {counted(n_items, 'item')}.")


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
