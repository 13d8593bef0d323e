"""A user and then that user's items in each row."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np
import pyarrow as pa

from itemfair._files.formats.forms import Array, Entries, Keyed, Lines, Rows, Wide
from itemfair._files.formats.frames import to_arrow
from itemfair._files.layouts import clues, lists
from itemfair._files.layouts.keyed import read_keyed
from itemfair._files.layouts.layout import CERTAIN, LIKELY, POSSIBLE, RULED_OUT, Evidence, Layout
from itemfair._files.table.kinds import RUN, Reading
from itemfair._files.table.probes import (
    MOST,
    as_numbers,
    has_fractions,
    repeats_within,
    share_among,
    share_matching,
)
from itemfair._files.table.table import Table

_HOLDS = "a user and then that user's items in each row"
_EVEN_AS_ROWS = 0.9  # more lines than this of one length may be rows, a few of them cut short
_TELLING_USERS = 100  # fewer first cells may all be users' ids by chance, as items are numbers too


def _weigh_lines(lines: Lines) -> Evidence:
    if lines.width > 2 and _hold_scored_entries(lines.head) and not lines.first_cells_repeat:
        return CERTAIN
    if clues.has_one_item_a_line(lines):
        return RULED_OUT
    if lines.first_cells_repeat:
        return RULED_OUT if lines.is_even else POSSIBLE
    if clues.has_values(lines) or not _are_unlike_rows(lines):
        return POSSIBLE
    are_codes = all(re.search(r"\d|pad", cell, re.I) for row in lines.head for cell in row[1:])
    return LIKELY if are_codes and _start_with_users(lines.head, lines.reading) else POSSIBLE


def _hold_scored_entries(head: Rows) -> bool:
    entries = pa.array([cell for row in head for cell in row[1:]], pa.large_string())
    return clues.are_single_entries(entries) and share_matching(entries, r"\.\d+$") > MOST


def _are_unlike_rows(lines: Lines) -> bool:
    if not lines.is_even:
        commonest = max(Counter(map(len, lines.head)).values())
        return lines.width > clues.WIDEST_ROW or commonest <= _EVEN_AS_ROWS * len(lines.head)
    # Only a run's lists are all equally long.
    if lines.kind is not RUN or lines.width <= 3 or _follow_an_index(lines.head):
        return False
    numbers = lines.numbers
    if numbers is None:
        return True
    return not has_fractions(numbers) and not repeats_within(numbers[:, 1:]).any()


def _follow_an_index(head: Rows) -> bool:
    """Whether the lines could be a row number, and then a user and an item."""
    changes = sum(above[1] != row[1] for above, row in pairwise(head))
    are_pairs = len({(row[1], row[2]) for row in head}) == len(head)
    return are_pairs and clues.ROWS_A_USER * (changes + 1) <= len(head)


def _start_with_users(head: Rows, reading: Reading) -> bool:
    firsts = [row[0] for row in head]
    numbers = as_numbers(firsts)
    if numbers is None:
        below = {cell for row in head for cell in row[1:]}
        stems = {re.sub(r"\d+", "", cell) for cell in below}
        return not any(re.sub(r"\d+", "", first) in stems for first in firsts)
    if len(head) > 2 and (np.diff(numbers) == 1).all():
        return True
    is_known = share_among(pa.array(firsts), reading.known.users) == 1
    rises = bool((np.diff(numbers) > 0).all())
    return len(head) >= clues.TELLING_ROWS and (rises or (is_known and len(head) >= _TELLING_USERS))


def _read_lines(lines: Lines) -> Table:
    is_titled = clues.has_title(lines)
    every = clues.below_title(lines, is_titled)
    every = every.only(every.widths > 0)
    cells, starts = clues.plain_ids(every, lines.name), np.cumsum(every.widths) - every.widths
    is_item = np.ones(len(cells), dtype=bool)
    is_item[starts] = False
    users, items = cells.take(np.repeat(starts, every.widths - 1)), cells.filter(is_item)
    columns = [pa.chunked_array([users]), pa.chunked_array([items])]
    origins = np.repeat(every.numbers, every.widths - 1)
    table = lists.unpacked(lines.name, columns, origins, every.widths - 1, every.unit)
    return table.with_findings(shape=_HOLDS).with_remarks(*clues.title_remark(is_titled))


def _read_array(array: Array) -> Table:
    table = lists.from_grid(array.grid[:, 1:], array.name, array.kind, to_arrow(array.grid[:, 0]))
    return table.with_findings(shape=_HOLDS)


def _read_entries(cells: Entries) -> Table:
    if all(isinstance(entry, list | tuple) and entry for entry in cells.entries):
        pairs = ((entry[0], list(entry[1:])) for entry in cells.entries)
        return read_keyed(Keyed(cells.name, cells.kind, cells.reading, pairs))
    clues.refuse_set(cells)
    if array := cells.as_array():
        return _read_array(array)
    raise clues.uneven_entries(cells, _HOLDS)


LAYOUT = Layout(
    holds=_HOLDS,
    evidence={Lines: _weigh_lines, Wide: lambda wide: LIKELY if wide.ranks else RULED_OUT},
    readers={Lines: _read_lines, Array: _read_array, Entries: _read_entries, Wide: lists.read_wide},
    has_uneven_lines=True,
    outgrows_header=True,
)
