"""The catalogue's ids, and whether the other inputs keep within it."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Ints
from itemfair._errors import InputError, counted, option
from itemfair._files.pairs.histories import history_column, read_histories
from itemfair._files.pairs.padding import is_padding_word
from itemfair._files.pairs.pairs import read_items
from itemfair._files.table.column_names import listed
from itemfair._files.table.kinds import ITEMS, Reading
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids, as_text
from itemfair._runs.inputs import Inputs, Numbered


def read_catalogue(inputs: Inputs, source: Any, runs: Iterable[Table]) -> None:
    """The runs' items tell whether its first line is an id or a header."""

    @cache
    def recommended() -> set[str]:
        columns = [run.column("item") for run in runs]
        distinct = [pc.unique(column) for column in columns if not pa.types.is_nested(column.type)]
        return {(as_text(item) or "").strip() for items in distinct for item in items.to_pylist()}

    table = inputs.open(source, "the catalogue", ITEMS, lambda text: text in recommended())
    table, ids = _distinct_items(table, inputs.reading(ITEMS))
    inputs.catalogue, inputs.n_items = ids, len(ids)
    inputs.tell(inputs.take_notes(table), f"{counted(len(ids), 'item')} in all")


def _distinct_items(table: Table, reading: Reading) -> tuple[Table, pa.Array]:
    """RecBole's [PAD] is no item, and neither is a -1 that ends lists."""
    table, ids = read_items(table, ITEMS, reading)
    padding = is_padding_word(ids.labels)
    if table.found.from_lists:
        padding = padding | np.asarray(pc.equal(ids.labels, "-1"), dtype=bool)
    if padding.all():
        raise InputError(f"{table.name} holds only padding. Give the items' ids.")
    if padding.any():
        words = listed(ids.labels.filter(padding).to_pylist())
        note = f"{table.name}: {words} is padding, and does not count as an item."
        table = table.with_notes(note)
    return table.with_notes(*_history_notes(table, ids)), ids.labels.filter(~padding)


def _history_notes(table: Table, listed_items: Ids) -> list[str]:
    """In RecBole's sequential layout, an item that only starts sequences has no row of its own."""
    histories, _ = read_histories(table, listed_items)
    if histories is None:
        return []
    labels = histories.item.labels
    if not len(others := labels.filter(pc.invert(pc.is_in(labels, listed_items.labels)))):
        return []
    return [
        f"{table.name}: the catalogue lacks {counted(len(others), 'item')} that only "
        f"'{history_column(table)}' holds, such as {others[0].as_py()!r}. Give a list of all "
        f"items, or their number with {option('n_items')}."
    ]


def number_catalogue(inputs: Inputs) -> Ints | None:
    """Its items' numbers. Any item that comes later, from the test set, is n_items or above."""
    if inputs.catalogue is None:
        return None
    return inputs.items.add(Ids(np.arange(inputs.n_items), inputs.catalogue))


def check_run_items(inputs: Inputs, run: Numbered, catalogue: Ints | None) -> None:
    if len(inputs.items) <= inputs.n_items:
        return
    if catalogue is None:
        distinct = np.count_nonzero(np.bincount(run.item))
        if distinct > inputs.n_items:
            raise InputError(
                f"{run.table.name} recommends {distinct:,} distinct items, but the catalogue's "
                f"size is given as {inputs.n_items:,}. Correct {option('n_items')}. If the model "
                f"invents items, list the catalogue with --items, and set --invalid-as-misses."
            )
    else:
        outside = np.flatnonzero(~np.isin(run.item, catalogue))
        if len(outside):
            raise run.table.fault(
                outside[0],
                f"item {inputs.items[run.item[outside[0]]]!r} is not in the catalogue, whose ids "
                f"look like {inputs.items[catalogue[0]]!r}. Add it, or correct the id. If the "
                f"model invents items, {option('invalid_as_misses')} counts each as a miss.",
            )


def note_test_items_outside(inputs: Inputs, test: Table) -> None:
    items, n_items = inputs.items, inputs.n_items
    if len(items) <= n_items:
        return
    if inputs.catalogue is not None:
        inputs.note(
            test,
            f"{test.name}: {counted(len(items) - n_items, 'item')} outside the "
            f"catalogue, such as {items[n_items]!r}, which no run can hit.",
        )
    else:
        inputs.note(
            test,
            f"The runs and {test.name} name {len(items):,} distinct items, more than "
            f"the catalogue's {n_items:,}. Check {option('n_items')}.",
        )
