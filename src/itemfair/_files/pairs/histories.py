"""RecBole's sequential layout, where `item_id_list` holds what came before a row's `item_id`."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Floats, Ints
from itemfair._files.layouts.cells import split_cells
from itemfair._files.pairs import padding
from itemfair._files.pairs.pairs import Pairs
from itemfair._files.table.column_names import plain
from itemfair._files.table.kinds import DATASET, Reading
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids, joined, read_ids, read_numbers


@dataclass(frozen=True)
class Histories:
    """The items that came before each row's own, one entry an item, from first to last."""

    row: Ints
    item: Ids
    rating: Floats | None = None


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
    table: Table, own: Ids, thresholded: bool = False, verbatim: bool = False
) -> tuple[Histories | None, list[str]]:
    """The histories, if there are any, and notes on them. `own` is each row's own item."""
    title = history_column(table)
    if title is None:
        return None, []
    ids_have_marks = pc.any(pc.match_substring_regex(own.labels, "[,;|]")).as_py()
    entries, rows = _entries(table, title, "item", only_spaces=ids_have_marks)
    if not len(rows):
        return None, []
    item = read_ids(entries, "item", verbatim)
    if pc.index(own.labels, "0").as_py() < 0:
        padding.refuse_padding_zeros(entries, Ids(rows, item.labels), item)
    is_padding, notes = padding.padding_ids(entries, item.labels, DATASET, Reading())
    real = ~is_padding[item.codes]
    rating = _ratings(table, rows) if thresholded else None
    return Histories(rows[real], item.only(real), None if rating is None else rating[real]), notes


def with_history_rows(pairs: Pairs) -> Pairs:
    """With a row more for each item of a history, which has the user and round of its own row."""
    table, (histories, notes) = pairs.table, read_histories(pairs.table, pairs.item)
    if histories is None:
        return pairs
    rows = np.append(np.arange(len(table)), histories.row)
    user, item = pairs.user.only(rows), joined([pairs.item, histories.item])
    # Columns without a role are left behind, or each list would be copied once for each entry.
    header, columns = (tuple(map(part, table.roles)) for part in (table.title, table.column))
    roles = {role: place for place, role in enumerate(table.roles)}
    flat = replace(table, header=header, columns=columns).with_findings(roles=roles).take(rows)
    flat = flat.with_column(roles["item"], pa.chunked_array([item.labels.take(item.codes)]))
    flat = flat.with_remarks(f"with the histories in {history_column(table)!r}")
    return Pairs(flat.with_notes(*notes), user, item)
