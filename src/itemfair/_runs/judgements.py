"""A test set's table, as relevant (user, item) pairs."""

import numpy as np

from itemfair._arrays import Ints, is_among
from itemfair._errors import InputError, counted, option
from itemfair._files.table.columns import listed, plain
from itemfair._files.table.table import Table
from itemfair._files.table.values import read_numbers
from itemfair._measures.relevance import Relevant
from itemfair._runs.run import unused_columns


def relevant_pairs(table: Table, user: Ints, item: Ints, threshold: float | None) -> Relevant:
    wanted = np.ones(len(user), dtype=bool)
    rule = "above 0" if threshold is None else f"at least {threshold:g}"
    if "relevance" in table.roles:
        grade = read_numbers(table, table.roles["relevance"], "relevance")
        wanted = grade > 0 if threshold is None else grade >= threshold
        if threshold is None and grade.max() > 1:
            table.notes.append(
                f"{table.name}: every value above 0 in '{table.header[table.roles['relevance']]}' "
                f"counts as relevant. {option('threshold')} sets the lowest that does."
            )
    elif threshold is not None:
        raise InputError(
            f"{table.name} has no column of ratings for the threshold. "
            f"Name it with {option('relevance_column')}, or leave the threshold out."
        )
    elif unused := [name for name in unused_columns(table) if "time" not in plain(name)]:
        table.notes.append(
            f"{table.name}: every row counts as relevant, and {listed(unused)} went unused. "
            f"{option('relevance_column')} names a column of judgements."
        )
    if not wanted.any():
        raise InputError(
            f"{table.name} has no relevant item: no value is {rule}. Check {option('threshold')}."
        )
    if not wanted.all():
        table.notes.append(
            f"{table.name}: {counted(int((~wanted).sum()), 'row')} not relevant, "
            f"because a value must be {rule}."
        )

    span = int(item.max()) + 1
    keys = user * span + item
    pairs = np.sort(keys[wanted])
    distinct = pairs[np.diff(pairs, prepend=-1) > 0]
    conflicts = np.flatnonzero(~wanted)[is_among(keys[~wanted], distinct)]
    if len(conflicts):
        other = np.flatnonzero(wanted & (keys == keys[conflicts[0]]))[0]
        raise table.fault(
            conflicts[0],
            f"this item is not relevant here, but is at {table.place(other)}. Keep one judgement.",
        )
    if len(distinct) < len(pairs):
        table.notes.append(
            f"{table.name}: {counted(len(pairs) - len(distinct), 'repeated row')} counted once."
        )
    relevant = Relevant(*np.divmod(distinct, span))
    if unjudged := np.count_nonzero(np.bincount(user)) - len(relevant.users):
        table.notes.append(
            f"{table.name}: {counted(int(unjudged), 'user')} without a relevant item, "
            "left out of the relevance measures."
        )
    return relevant
