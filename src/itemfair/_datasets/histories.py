"""RecBole's sequential layout, where `item_id_list` holds what came before a row's `item_id`."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Floats, Ints
from itemfair._datasets.preprocess import Histories
from itemfair._files.layouts.cells import split_cells
from itemfair._files.pairs import padding
from itemfair._files.pairs.pairs import Pairs
from itemfair._files.table.column_names import plain
from itemfair._files.table.kinds import DATASET, Reading
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids, read_ids, read_numbers


def _lists_beside(table: Table, role: str) -> str | None:
    name = f"{plain(table.title(role))}list"
    return next((title for title in table.header if plain(title) == name), None)


def history_column(table: Table) -> str | None:
    """Only under RecBole's name or with its type. A mere `item_list` may be what was on offer."""
    title = _lists_beside(table, "item")
    is_recboles = title and (plain(title) == "itemidlist" or title.strip().endswith(":token_seq"))
    return title if is_recboles else None


def _entries(table: Table, title: str, role: str, only_spaces: bool = False) -> tuple[Table, Ints]:
    """A column's lists as a table of their entries, and the row that each comes from."""
    lists = table.columns[table.header.index(title)].combine_chunks()
    if not pa.types.is_nested(lists.type):
        cells = pc.utf8_trim_whitespace(lists.cast(pa.large_string()).fill_null(""))
        filled = pc.if_else(pc.equal(cells, ""), None, cells)
        lists = pc.utf8_split_whitespace(filled) if only_spaces else split_cells(cells)
    rows = np.repeat(np.arange(len(table)), pc.list_value_length(lists).fill_null(0).to_numpy())
    places = replace(table, header=(), columns=(), origins=table.numbers()).take(rows)
    entries = places.with_column(0, pa.chunked_array([pc.list_flatten(lists)]), title)
    return entries.with_findings(roles={role: 0}, from_lists=True), rows


def _ratings(table: Table, rows: Ints) -> Floats | None:
    title = _lists_beside(table, "rating")
    if title is None:
        return None
    entries, their_rows = _entries(table, title, "rating")
    lengths = [np.bincount(each, minlength=len(table)) for each in (rows, their_rows)]
    if (differs := lengths[0] != lengths[1]).any():
        raise table.fault(
            int(differs.argmax()),
            f"'{title}' does not hold one rating for each item of the history. Mend the row.",
        )
    return read_numbers(entries, 0, "rating")


def read_histories(
    pairs: Pairs, thresholded: bool, verbatim: bool
) -> tuple[Histories | None, list[str]]:
    """The histories, if there are any, and notes on them."""
    table, title = pairs.table, history_column(pairs.table)
    if title is None:
        return None, []
    ids_have_marks = pc.any(pc.match_substring_regex(pairs.item.labels, "[,;|]")).as_py()
    entries, rows = _entries(table, title, "item", only_spaces=ids_have_marks)
    if not len(rows):
        return None, []
    item = read_ids(entries, "item", verbatim)
    if pc.index(pairs.item.labels, "0").as_py() < 0:
        padding.refuse_padding_zeros(entries, Ids(rows, item.labels), item)
    is_padding, notes = padding.padding_ids(entries, item.labels, DATASET, Reading())
    real = ~is_padding[item.codes]
    rating = _ratings(table, rows) if thresholded else None
    items = Ids(item.codes[real], item.labels)
    return Histories(rows[real], items, None if rating is None else rating[real]), notes
