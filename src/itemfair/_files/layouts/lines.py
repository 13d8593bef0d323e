"""Lines without a header that hold more than one pair each: adjacency lines, lists and matrices."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Floats, Ints, places_in_groups
from itemfair._errors import InputError, option
from itemfair._files.formats.columnar import empty_lists_note, to_arrow
from itemfair._files.formats.header import HEAD_ROWS, Rows, are_names, trec_columns, without_padding
from itemfair._files.layouts.arrays import from_matrix
from itemfair._files.layouts.shapes import (
    WIDEST_ROW,
    as_numbers,
    ask,
    choices,
    has_fractions,
    is_surely_matrix,
    repeats_within,
    share_among,
)
from itemfair._files.table.columns import (
    DATASET,
    EMBEDDINGS,
    LAYOUTS,
    RUN,
    TEST,
    USERS,
    Kind,
    Reading,
    listed,
)
from itemfair._files.table.table import Table


@dataclass(frozen=True)
class Lines:
    """Every line's cells, one after another."""

    cells: pa.Array
    widths: Ints
    numbers: Ints
    unit: str

    @classmethod
    def of(cls, rows: pa.Array, numbers: Ints, unit: str) -> "Lines":
        """From an array of lists of text. Empty cells at the end of a line are dropped."""
        cells = pc.utf8_trim(pc.list_flatten(rows), ' \t"').cast(pa.large_string())
        line = pc.list_parent_indices(rows).to_numpy()
        filled = pc.not_equal(cells, "").to_numpy(zero_copy_only=False)
        places, widths = places_in_groups(line), np.zeros(len(rows), dtype=np.int64)
        np.maximum.at(widths, line[filled], places[filled] + 1)
        return cls(cells.filter(places < widths[line]), widths, numbers, unit)

    def only(self, kept: Ints) -> "Lines":
        cells = self.cells.filter(np.repeat(kept, self.widths))
        return Lines(cells, self.widths[kept], self.numbers[kept], self.unit)

    def firsts(self) -> pa.Array:
        return self.cells.take((np.cumsum(self.widths) - self.widths)[self.widths > 0])


def read_lines(
    head: Rows, every: Callable[[], Lines], name: str, kind: Kind, reading: Reading
) -> Table | None:
    """None if each line is one row of a table."""
    head, layout = [without_padding(row) for row in head], reading.layout(kind)
    head = [row for row in head if row]
    if not head or layout in ("rows", "cells") or kind in (EMBEDDINGS, USERS):
        return None
    if layout is None:
        if reading.header or kind.is_listing or are_names(head, kind, reading):
            return None
        if (found := _recognise(head, every, name, kind, reading)) is None:
            return None
        layout, lines = found
    else:
        lines = every()
    # pandas numbers the columns of an array that it saves. A list may count from 0 as well.
    counts_up = layout != "adjacency" and head[0] == list(map(str, range(max(len(head[0]), 3))))
    if counts_up and layout == "lists" and not any(row[:2] == head[0][:2] for row in head[1:]):
        raise InputError(
            f"{name} starts with {listed(head[0])}, which could number the columns or be a list. "
            "Remove a header, or start each line with its user's id."
        )
    titled = are_names(head, kind, reading) or (counts_up and layout == "matrix")
    if titled:
        lines = lines.only(np.arange(len(lines.widths)) > np.argmax(lines.widths > 0))
    read = {"matrix": _matrix, "adjacency": _adjacency, "lists": _lists}[layout]
    table = read(lines, name, kind)
    table.unit = lines.unit
    table.remarks += ["the first line taken as a header"] if titled else []
    return table


def _recognise(
    head: Rows, every: Callable[[], Lines], name: str, kind: Kind, reading: Reading
) -> tuple[str, Lines] | None:
    widths = Counter(map(len, head))
    width, even = max(widths), len(widths) == 1
    seen = f"has no header, and starts with {listed(head[0])}"
    numbers = as_numbers(np.array(head, dtype=object)) if even else None
    if numbers is not None and kind is not RUN and width == reading.known.n_items:
        if is_surely_matrix(numbers, width):
            return "matrix", every()
        if (numbers == 0).mean() >= 0.5:
            raise ask(name, f"{seen}: it may be users x items", kind, "matrix", "rows")
    if width <= 2 or trec_columns(head, kind):
        return None
    has_values = _has_values(head) or (reading.graded and even and kind in (TEST, DATASET))
    could_be_rows = even and width <= WIDEST_ROW
    if could_be_rows and (has_values or _end_in_no_items(head, reading) or _are_graded(numbers)):
        return None
    firsts = [row[0] for row in head]
    lines = every() if len(set(firsts)) == len(firsts) else None
    if lines is None or len(pc.unique(lines.firsts())) < len(lines.firsts()):
        # A whole run in which most users have one item is hardly one of rows.
        is_thin = kind is RUN and len(head) < min(HEAD_ROWS, 2 * len(set(firsts)))
        if numbers is not None and not has_values and (is_thin or _are_alike(numbers)):
            raise _unclear(name, seen, kind, "lists")
        if even or has_values:
            return None
        raise ask(name, f"{seen}: its lines differ in length", kind, "lists", "adjacency", "rows")

    # Each line starts with an id of its own, as adjacency lines do.
    if even:
        if width == 3 and any(row[1] == row[2] for row in head):
            return None
        is_clear = kind is RUN and width > 3 and (numbers is None or _are_lists(numbers))
        is_clear = is_clear and not _follow_an_index(head)
    else:
        is_clear = width > WIDEST_ROW or max(widths.values()) <= 0.9 * len(head)
    are_codes = all(re.search(r"\d|pad", cell, re.I) for row in head for cell in row[1:])
    if is_clear and are_codes and not has_values and _start_with_users(head, reading):
        return "adjacency", lines
    others = ("matrix",) if even and width > WIDEST_ROW else ()
    raise _unclear(name, seen, kind, "adjacency", "lists", *others)


def _unclear(name: str, seen: str, kind: Kind, *layouts: str) -> InputError:
    return InputError(
        f"{name} {seen}, which can be read in several ways. If a line has one item, name the "
        f"columns in order with {option(kind.header_option)}, such as "
        f"{','.join(kind.unnamed[:3])}. If it has more, set {choices(kind, *layouts)}"
    )


def _are_alike(numbers: Ints) -> bool:
    """Whether the first column is like the others, and not one of users in their order."""
    first, highest = numbers[:, 0], numbers.max(axis=0)
    is_grouped = np.count_nonzero(np.diff(first)) + 1 == len(np.unique(first)) <= len(first) / 2
    are_lists = not has_fractions(numbers) and not repeats_within(numbers).any()
    return bool(are_lists and not is_grouped and highest.max() <= 3 * highest.min())


def _follow_an_index(head: Rows) -> bool:
    """Whether the lines could be a row number, and then a user and an item."""
    changes = sum(above[1] != row[1] for above, row in pairwise(head))
    are_pairs = len({(row[1], row[2]) for row in head}) == len(head)
    return are_pairs and 2 * (changes + 1) <= len(head)


def _are_lists(numbers: Ints) -> bool:
    return not has_fractions(numbers) and not repeats_within(numbers[:, 1:]).any()


def _has_values(head: Rows) -> bool:
    """Whether the third cells are ratings, scores or times, and not further items."""
    thirds = [row[2] for row in head if len(row) > 2]
    if any(re.match(r"[-+]?\d*[.,]\d|\d+[-/]\d+[-/]\d|-?\d+e-", cell) for cell in thirds):
        return True
    values, items = as_numbers(thirds), as_numbers([row[1] for row in head if len(row) > 1])
    if values is None or np.isnan(values).any():
        return False
    if items is None or np.isnan(items).any() or (values.min() >= 1e8 > items.max()):
        return True
    if values.max() > 10 or values.min() < 0:
        return False
    if (values == 1).all() and all(len(row) == 3 for row in head):
        return True
    # How likely items would all be this small by chance.
    chance = (values.max() + 1) / (max(items.max(), values.max()) + 1)
    return bool(chance ** len(values) < 0.02)


def _are_graded(numbers: Floats | None) -> bool:
    """Whether the third cells take too few values to be items like the second, as ratings do."""
    if numbers is None or not (numbers[:, 2] > 0).all():  # 0 and -1 may be padding
        return False
    items, values = (len(np.unique(numbers[:, at])) for at in (1, 2))
    return values <= min(10, items / 4)


def _end_in_no_items(head: Rows, reading: Reading) -> bool:
    """Whether the second cells fit the catalogue, and many of the last do not."""
    seconds, lasts = ([row[at] for row in head] for at in (1, -1))
    items, values = as_numbers(seconds), as_numbers(lasts)
    if items is not None and values is not None and values.min() >= 1e8 > items.max():
        return True  # times
    catalogue, n_items = reading.known.catalogue, reading.known.n_items
    if catalogue is not None:
        fit = [share_among(pa.array(cells), catalogue) for cells in (seconds, lasts)]
    elif items is not None and values is not None and n_items:
        fit = [float((numbers <= n_items).mean()) for numbers in (items, values)]
    else:
        return False
    # Sorted lines end in their newest items, and a catalogue made from training may lack those.
    is_sorted = (
        items is not None and values is not None and len(head) > 5 and (values > items).all()
    )
    return fit[0] == 1 and fit[1] <= 0.5 and (not is_sorted or fit[1] < 0.2)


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
    return len(head) >= 8 and (rises or (is_known and len(head) >= 100))


def _ids(lines: Lines, name: str) -> pa.Array:
    stray = pc.match_substring_regex(lines.cells[:5000], r"^[\[(][^\])]*$|^\d+[ ,;|:]+\d")
    if pc.any(stray).as_py():
        raise InputError(
            f"{name} has {lines.cells[pc.index(stray, True).as_py()].as_py()[:40]!r} as one id. "
            "Use one separator throughout, without brackets or scores, or quote each whole list."
        )
    return lines.cells


def _adjacency(lines: Lines, name: str, kind: Kind) -> Table:
    lines = lines.only(lines.widths > 0)
    cells, starts = _ids(lines, name), np.cumsum(lines.widths) - lines.widths
    is_item = np.ones(len(cells), dtype=bool)
    is_item[starts] = False
    columns = [cells.take(np.repeat(starts, lines.widths - 1)), cells.filter(is_item)]
    table = Table(name, ["user", "item"], [pa.chunked_array([column]) for column in columns])
    table.origins = np.repeat(lines.numbers, lines.widths - 1)
    table.shape, table.from_lists = LAYOUTS["adjacency"], True
    table.notes += empty_lists_note(name, int(np.count_nonzero(lines.widths == 1)))
    return table


def _lists(lines: Lines, name: str, kind: Kind) -> Table:
    """A blank line is an empty list, so that the lines below keep their users."""
    rows = np.repeat(np.arange(len(lines.widths)), lines.widths)
    table = Table(name, ["user", "item"], [to_arrow(rows), pa.chunked_array([_ids(lines, name)])])
    table.origins, table.numbered_rows = lines.numbers[rows], len(lines.widths)
    table.shape, table.from_lists = LAYOUTS["lists"], True
    table.notes += empty_lists_note(name, int(np.count_nonzero(lines.widths == 0)))
    return table


def _matrix(lines: Lines, name: str, kind: Kind) -> Table:
    grid = np.full((len(lines.widths), lines.widths.max(initial=0)), np.nan)
    try:
        values = pc.if_else(pc.equal(lines.cells, ""), None, lines.cells).cast(pa.float64())
    except pa.ArrowInvalid as error:
        raise InputError(f"{name} is no matrix ({error}). Give a number in each cell.") from None
    grid[np.arange(grid.shape[1]) < lines.widths[:, None]] = values.to_numpy(zero_copy_only=False)
    table = from_matrix(grid, name, kind)
    table.origins = lines.numbers[table.numbers()]
    return table
