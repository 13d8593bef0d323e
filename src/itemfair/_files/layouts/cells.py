"""A whole list written in one cell, as competitions' submissions and saved data frames have it."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._errors import InputError, option
from itemfair._files.formats.forms import Entries, ItemTexts, Keyed
from itemfair._files.layouts import rows
from itemfair._files.layouts.keyed import read_keyed
from itemfair._files.layouts.layout import CERTAIN, RULED_OUT, Evidence, Layout
from itemfair._files.layouts.lists import LAYOUT as LISTS
from itemfair._files.table.account import empty_lists_note
from itemfair._files.table.column_names import plain, unused_columns
from itemfair._files.table.kinds import RUN, Reading
from itemfair._files.table.probes import (
    LARGE_SAMPLE,
    MOST,
    SMALL_SAMPLE,
    share_among,
    share_matching,
)
from itemfair._files.table.scored_entries import are_like_entries, split_entries
from itemfair._files.table.table import Table
from itemfair._files.table.values import TEXT_TYPES, Ids, encode

_BRACKETED = r"(?s)^(?:\w+\()?[\[({](.*?)[\])}](?:, *\w+=[^()\[\]]*\)|\))?$"
_UNCLOSED = r"^\[[^\]]*[ ,;|][^\]]*$"
_MARKS = ("|", ";", ",")
_SEPARATED = r"\S[\s,;|]+\S"
_QUOTED = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^\s,;|]+)""")
_COMMON = 0.2  # of the rows: a few ids hold a space or a comma, but not so many
_LONG_LIST = 3  # parts, since one id often has two


def _weigh_texts(items: ItemTexts) -> Evidence:
    """An id may hold spaces, commas and brackets too."""
    table, cells, reading = items.table, items.texts, items.reading
    marked = pc.match_substring_regex(cells.labels, rf"{_SEPARATED}|^[\[({{]")
    if not pc.any(marked).as_py():
        return RULED_OUT
    doubtful = cells.labels.filter(marked)
    doubtful = doubtful.filter(pc.not_equal(pc.utf8_lower(doubtful), "[pad]"))[:LARGE_SAMPLE]
    if not len(doubtful) or share_among(doubtful, reading.known.items):
        return RULED_OUT
    filled = cells.labels.filter(pc.not_equal(cells.labels, ""))
    common = marked.to_numpy(zero_copy_only=False)[cells.codes].mean() > _COMMON
    bracketed = share_matching(filled[:LARGE_SAMPLE], f"{_BRACKETED}|{_UNCLOSED}") == 1
    bracketed &= share_matching(filled[:LARGE_SAMPLE], _BRACKETED) > 0
    parts = pc.list_flatten(split_cells(doubtful))
    are_known = share_among(parts, reading.known.items) > MOST
    are_codes = share_matching(parts, r"(?i)\d|^.pad.$") == 1
    is_plural = re.search(r"(s|list|seq)$", plain(table.title("item"))) is not None
    is_grouped = share_matching(doubtful, r"^[1-9]\d{0,2}([, ]\d{3})+$") == 1  # 1,234,567
    is_long = len(parts) >= _LONG_LIST * len(doubtful)
    is_long |= share_matching(doubtful, rf"({_SEPARATED}.*){{{_LONG_LIST - 1}}}") > MOST

    if _has_a_row_each(table):
        are_scored = are_like_entries(parts) and share_matching(parts, r"\.\d+$") > MOST
        are_lists = are_known or (common and (are_scored or (are_codes and is_long)))
        if bracketed or (are_lists and not is_grouped):
            return CERTAIN
        is_unclear = common and (are_codes or is_plural or share_matching(doubtful, r"[|;]") > MOST)
        is_suspect = common or are_codes
    elif bracketed and unused_columns(table) and share_matching(doubtful, _SEPARATED) > MOST:
        return CERTAIN  # another column may tell a user's lists apart
    else:
        is_unclear = common and (are_codes or are_known or bracketed) and not is_grouped
        is_unclear &= share_matching(doubtful, _SEPARATED) > 0
        is_suspect = are_known and not is_grouped
    seen = f"has {doubtful[0].as_py()[:40]!r} as an item, which could be a whole list or one id"
    if is_unclear:
        return Evidence.suspected(seen)
    return Evidence.hinted(seen) if is_suspect else RULED_OUT


def refuse_lists_among_items(table: Table, item: Ids, reading: Reading) -> None:
    """Where lists come as lists, one of them may still be text."""
    packed = item.labels.filter(pc.match_substring_regex(item.labels, _SEPARATED))[:SMALL_SAMPLE]
    if not len(packed) or share_among(packed, reading.known.items):
        return
    for label, parts in zip(packed, split_cells(packed), strict=True):
        parts = pc.utf8_trim_whitespace(parts.values)
        known = max(share_among(parts, ids) for ids in (item.labels, reading.known.items))
        if len(parts) > 1 and known > MOST and share_matching(parts, r"\d") == 1:
            raise table.fault(
                int(np.argmax(item.codes == pc.index(item.labels, label).as_py())),
                f"{label.as_py()[:40]!r} looks like a whole list. Write it as a list like the "
                f"others. If it is one id, give the catalogue's ids with {option('items')}.",
            )


def _has_a_row_each(table: Table) -> bool:
    """Whether no user has two rows in one round."""
    if "user" not in table.roles:
        return False
    keys = np.zeros(len(table), dtype=np.int64)
    for column in (table.column(role) for role in ("user", "round") if role in table.roles):
        if pa.types.is_nested(column.type) or column.null_count:
            return False
        ids = encode(column)
        keys = keys * len(ids.labels) + ids.codes
    return bool(np.diff(np.sort(keys)).all())


def split_cells(cells: pa.Array) -> pa.Array:
    """Each text's parts, without brackets and quotes.

    >>> split_cells(pa.array(["[3, 1]", "['a b', 'c']", "[]"])).to_pylist()
    [['3', '1'], ['a b', 'c'], []]
    """
    cells = pc.replace_substring_regex(cells, r"np\.\w+\(([^()]*)\)|tensor\((-?\d+)\)", r"\1\2")
    inner = pc.replace_substring_regex(cells, _BRACKETED, r"\1")
    if share_matching(cells[:SMALL_SAMPLE], r"^\{"):  # a dict of item scores: 'a': 0.9 is 'a:0.9'
        inner = pc.replace_substring_regex(inner, r"""(['"]): ?([-+\d.eE]+)""", r":\2\1")
    inner = pc.if_else(pc.equal(pc.utf8_lower(cells), "[pad]"), cells, inner)
    if share_matching(inner, r"""^\s*['"]"""):
        found = (_QUOTED.findall(text) for text in inner.to_pylist())
        lists = [[re.sub(r"\\(['\"\\])", r"\1", "".join(p)) for p in parts] for parts in found]
        return pa.array(lists, pa.list_(pa.large_string()))
    mark = next((m for m in _MARKS if pc.any(pc.match_substring(inner, m)).as_py()), None)
    inner = pc.utf8_trim(inner, f" \t\n{mark or ''}")
    inner = pc.if_else(pc.equal(inner, ""), None, inner)
    lists = pc.split_pattern(inner, mark) if mark else pc.utf8_split_whitespace(inner)
    return lists.fill_null([])


def _read_texts(items: ItemTexts) -> Table:
    """A row for each item of each list. Scores or ranks that are packed alike are split too."""
    table, cells = items.table, items.texts
    if (row := cells.first_row(pc.match_substring_regex(cells.labels, _UNCLOSED))) is not None:
        raise table.fault(row, "this list is cut short: its bracket is not closed. Save it again.")
    lists = split_cells(cells.labels).take(cells.codes)
    lengths = pc.list_value_length(lists).to_numpy()
    flat = table.take(np.repeat(np.arange(len(table)), lengths))
    parts = pc.utf8_trim_whitespace(pc.list_flatten(lists))
    flat = flat.with_column(table.roles["item"], pa.chunked_array([parts]))
    for role, place in table.roles.items():
        column = table.columns[place]
        if role not in ("user", "item", "round") and column.type in TEXT_TYPES:
            values = split_cells(column.combine_chunks().fill_null(""))
            if np.array_equal(pc.list_value_length(values).to_numpy(), lengths):
                flat = flat.with_column(place, pa.chunked_array([pc.list_flatten(values)]))
    flat = flat.with_notes(*empty_lists_note(table.name, int(np.count_nonzero(lengths == 0))))
    flat = flat.with_remarks("a whole list in each cell").with_findings(from_lists=True)
    ids = encode(parts)
    if scored := split_entries(flat, ids, items.kind, items.reading, was_text=True):
        return scored
    if items.kind is RUN and share_matching(cells.labels, r"^\{"):
        raise InputError(f"{table.name} holds sets or objects, not lists. Give each item a row.")
    # A model may invent anything, but not in most slots.
    catalogue = items.reading.known.catalogue if items.reading.allows_invalid else None
    if share_among(parts, catalogue) <= MOST:
        _refuse_strays(flat, ids)
    if share_matching(ids.labels, r"^-?\d+\.0?$") == 1:  # an array of floats, printed
        whole = pc.replace_substring_regex(parts, r"\.0?$", "")
        return flat.with_column(table.roles["item"], pa.chunked_array([whole]))
    return flat


def _refuse_strays(flat: Table, items: Ids) -> None:
    labels = items.labels
    stray = pc.match_substring_regex(labels, r"^\.\.\.$|^[\[(][^\])]*$|:\s*-?\d*\.\d|^\d+\s+\d+$")
    if share_matching(labels, r"^\d+: ?\d+$") == 1:  # with counts or ranks, in no order
        stray = pc.is_valid(labels)
    if (row := items.first_row(stray)) is not None:
        raise flat.fault(
            row,
            f"the list holds {items.label(row)[:40]!r}, so it is cut short or holds more than ids. "
            "Give each item a row, or save the lists as Parquet or JSON.",
        )


def _read_entries(cells: Entries) -> Table:
    """Entries that are not rows may each be one user's cell."""
    layout = rows.LAYOUT if cells.grid is not None or rows.are_rows(cells) else LISTS
    if cells.kind is not RUN:  # only a run needs an order
        cells = replace(cells, is_ordered=True)
    return layout.readers[Entries](cells)


LAYOUT = Layout(
    holds="a user and a whole list in one cell",
    evidence={ItemTexts: _weigh_texts, Keyed: lambda _: CERTAIN},
    # Until its cells are split, such an input is one of rows.
    readers={
        **rows.LAYOUT.readers,
        Entries: _read_entries,
        ItemTexts: _read_texts,
        Keyed: read_keyed,
    },
)
