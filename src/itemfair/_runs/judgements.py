"""A test set, as relevant (user, item) pairs."""

from collections.abc import Collection
from typing import Any

import numpy as np

from itemfair._arrays import Ints, is_among
from itemfair._errors import InputError, counted, option
from itemfair._files.table.account import sizes
from itemfair._files.table.column_names import listed, plain, unused_columns
from itemfair._files.table.kinds import TEST
from itemfair._files.table.table import Table
from itemfair._files.table.values import read_numbers
from itemfair._measures.relevance import Relevant
from itemfair._runs.catalogue import note_test_items_outside
from itemfair._runs.checks import check_overlap
from itemfair._runs.inputs import Inputs, Numbered
from itemfair._runs.row_numbers import check_row_numbers


def read_test(inputs: Inputs, source: Any, runs: Collection[Numbered]) -> tuple[Table, Relevant]:
    served = np.arange(len(inputs.users))
    test = inputs.numbered(inputs.open(source, "the test set", TEST), TEST)
    table = test.table
    relevant = _relevant_pairs(table, test.user, test.item, inputs.options.get("threshold"))
    counts = sizes(relevant.users, relevant.item, relevant.sizes, "{} relevant for each user")
    inputs.tell(table, counts)
    # A catalogue that holds the test items shows that the ids match, and all is a miss.
    ids_match = inputs.catalogue is not None and test.item.max() < inputs.n_items
    for run in runs:
        check_overlap(run, test, "user", inputs.users)
        if not ids_match:
            check_overlap(run, test, "item", inputs.items)
        check_row_numbers(run.table, relevant.users, inputs.users, "test user")
    check_row_numbers(table, served, inputs.users, "served user")
    note_test_items_outside(inputs, table)
    return table, relevant


def _relevant_pairs(table: Table, user: Ints, item: Ints, threshold: float | None) -> Relevant:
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
