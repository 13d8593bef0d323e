"""A table's users and items, with lists unpacked and padding left out."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._errors import InputError, option
from itemfair._files.formats.forms import ItemTexts
from itemfair._files.layouts.cells import refuse_lists_among_items
from itemfair._files.layouts.choose import in_chosen_layout
from itemfair._files.pairs import padding
from itemfair._files.pairs.oddities import bracket_notes, total_note
from itemfair._files.table.account import empty_lists_note
from itemfair._files.table.kinds import Kind, Reading
from itemfair._files.table.probes import LARGE_SAMPLE, MOST, SAMPLE, share_among
from itemfair._files.table.scored_entries import split_entries
from itemfair._files.table.table import Table
from itemfair._files.table.values import TEXT_TYPES, Ids, read_ids


@dataclass(frozen=True)
class Pairs:
    table: Table
    user: Ids
    item: Ids


def read_items(
    table: Table, kind: Kind, reading: Reading, verbatim: bool = False
) -> tuple[Table, Ids]:
    """The table with one item a row, and those items."""
    if reading.allows_invalid and reading.known.catalogue is not None:
        table = _with_blanks_named(table)
    if verbatim or table.column("item").type not in TEXT_TYPES:
        return table, read_ids(table, "item", verbatim)
    if table.found.from_lists:
        item = read_ids(table, "item")
        is_text = table.source.unit == "line"
        if scored := split_entries(table, item, kind, reading, is_text):
            return scored, read_ids(scored, "item")
        if is_text and not share_among(item.labels[:1], reading.known.items):
            _refuse_unsplit_entries(table, item)
        if not reading.allows_invalid:
            refuse_lists_among_items(table, item, reading)
        return table, item
    cells = read_ids(table, "item", unchecked=True)
    table = in_chosen_layout(ItemTexts(table.name, kind, reading, table, cells))
    if table.found.from_lists:
        _refuse_empty(table, len(table))
    elif not pc.any(pc.match_substring_regex(cells.labels, r"^$|\n")).as_py():
        return table, cells
    return table, read_ids(table, "item")


def _with_blanks_named(table: Table) -> Table:
    """A generated item may be blank, and is then one more that the catalogue lacks."""
    items = table.column("item")
    is_text = items.type in TEXT_TYPES
    if not is_text and not (items.null_count and pa.types.is_primitive(items.type)):
        return table
    if not table.found.from_lists and not {"rank", "score"} & table.roles.keys():
        return table  # a blank cell may be an empty list
    texts = items.cast(pa.large_string()).fill_null("")
    named = pc.if_else(pc.equal(pc.utf8_trim_whitespace(texts), ""), "(blank)", texts)
    return table.with_column(table.roles["item"], named)


def read_pairs(table: Table, kind: Kind, reading: Reading, verbatim: bool = False) -> Pairs:
    table, item = read_items(table, kind, reading, verbatim)
    user = read_ids(table, "user", verbatim)
    if not (reading.allows_invalid and share_among(item.labels, reading.known.catalogue)):
        _refuse_scores_as_ids(table, item)
    table = table.with_notes(*total_note(table, user))
    if not verbatim:
        table = table.with_notes(*bracket_notes(table, user, item, kind, reading))
    if table.found.from_lists and not reading.allows_invalid:
        padding.refuse_padding_zeros(table, user, item)
    by_id, notes = padding.padding_ids(table, item.labels, kind, reading)
    table = padding.with_parsed_scores(table).with_notes(*notes)
    masked = padding.masked_rows(table)
    if not by_id.any() and masked is None:
        return Pairs(table, user, item)
    dropped = by_id[item.codes] if masked is None else by_id[item.codes] | masked
    kept = np.flatnonzero(~dropped)
    _refuse_empty(table, len(kept))
    padding.refuse_early_padding(table, user, dropped, kind)
    table, left = padding.told(table, item, by_id, masked).take(kept), user.only(kept)
    notes = empty_lists_note(table.name, len(user.labels) - len(left.labels))
    return Pairs(table.with_notes(*notes), left, item.only(kept))


def _refuse_unsplit_entries(table: Table, item: Ids) -> None:
    if pc.all(pc.match_substring_regex(item.labels[:LARGE_SAMPLE], r"^\d+:\d+$")).as_py():
        raise table.fault(
            0,
            f"{item.label(0)!r} could be an id, or an item with a score, a count or a rank. Give "
            f"each item a row. If it is an id, list the catalogue with {option('items')}.",
        )


def _refuse_empty(table: Table, items: int) -> None:
    if not items:
        raise InputError(
            f"{table.name} holds only empty lists or padding. Check the step that wrote it."
        )


def _refuse_scores_as_ids(table: Table, item: Ids) -> None:
    if item.integers is not None:
        return
    pattern = r"^-?(\d+\.\d*[1-9]\d*(e-\d+)?|inf)$"
    if table.column("item").type in TEXT_TYPES:
        pattern = r"^-?0\.\d*[1-9]\d*(e-\d+)?$"  # as text, 2101.00123 may well be an id
    fractions = pc.match_substring_regex(item.labels[:SAMPLE], pattern)
    row = item.first_row(fractions)
    if row is not None and (table.found.from_lists or pc.mean(fractions).as_py() > MOST):
        raise table.fault(
            row,
            f"the item {item.label(row)!r} looks like a score, not an id. Give ids where the items "
            "belong, and ids with a decimal point as text.",
        )
