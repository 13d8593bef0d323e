"""What several layouts look for in lines and arrays."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Floats
from itemfair._errors import InputError
from itemfair._files.formats.forms import AllLines, Array, Entries, Lines, Rows
from itemfair._files.layouts.unnamed_columns import are_names, trec_columns
from itemfair._files.table.kinds import DATASET, TEST, Reading
from itemfair._files.table.probes import (
    LARGE_SAMPLE,
    MOST,
    PADDING,
    as_numbers,
    has_fractions,
    repeats_within,
    share_among,
    share_matching,
)
from itemfair._files.table.scored_entries import are_like_entries

WIDEST_ROW = 4  # user, item, rating, time
ROWS_A_USER = 2  # on average, below which a first column is hardly one of users
TELLING_ROWS = 8  # fewer may well rise, or stand in groups, by chance
_LEAST_TIME = 1e8  # in epoch seconds, 1973: above nearly all ids, and below any log
_TOP_RATING = 10  # no usual scale goes higher, or has more steps
_ITEMS_A_GRADE = 4  # a column of items would have about as many values as the other
_TOO_UNLIKELY = 0.02  # to be put down to chance
_SORTED_BY_CHANCE = 5  # so many lines may each end above their second cell
_KNOWN_IF_NEWEST = 0.2  # of the newest items, the catalogue still holds at least this share
_LEAST_COUNTED = 3  # the line 0,1 is as likely a user and an item


def has_one_item_a_line(lines: Lines) -> bool:
    """Whether the lines are too short to be lists, are TREC's, or end in what is no item."""
    if lines.width <= 2 or trec_columns(lines.head, lines.kind):
        return True
    if not lines.is_even or lines.width > WIDEST_ROW:
        return False
    return (
        has_values(lines)
        or _end_in_no_items(lines.head, lines.reading)
        or _are_graded(lines.numbers)
    )


def has_values(lines: Lines) -> bool:
    """Whether the third cells are ratings, scores or times, and not further items."""
    needs_ratings = lines.reading.has_threshold and lines.kind in (TEST, DATASET)
    return (needs_ratings and lines.is_even) or _thirds_are_values(lines.head)


def _thirds_are_values(head: Rows) -> bool:
    thirds = [row[2] for row in head if len(row) > 2]
    if any(re.match(r"[-+]?\d*[.,]\d|\d+[-/]\d+[-/]\d|-?\d+e-", cell) for cell in thirds):
        return True
    values, items = as_numbers(thirds), as_numbers([row[1] for row in head if len(row) > 1])
    if values is None or np.isnan(values).any():
        return False
    if items is None or np.isnan(items).any() or (values.min() >= _LEAST_TIME > items.max()):
        return True
    if values.max() > _TOP_RATING or values.min() < 0:
        return False
    if (values == 1).all() and all(len(row) == 3 for row in head):
        return True
    # How likely items would all be this small by chance.
    chance = (values.max() + 1) / (max(items.max(), values.max()) + 1)
    return bool(chance ** len(values) < _TOO_UNLIKELY)


def _are_graded(numbers: Floats | None) -> bool:
    """Whether the third cells take too few values to be items like the second, as ratings do."""
    if numbers is None or not (numbers[:, 2] > 0).all():  # 0 and -1 may be padding
        return False
    items, values = (len(np.unique(numbers[:, at])) for at in (1, 2))
    return values <= min(_TOP_RATING, items / _ITEMS_A_GRADE)


def _end_in_no_items(head: Rows, reading: Reading) -> bool:
    """Whether the second cells fit the catalogue, and many of the last do not."""
    seconds, lasts = ([row[at] for row in head] for at in (1, -1))
    items, values = as_numbers(seconds), as_numbers(lasts)
    if items is not None and values is not None and values.min() >= _LEAST_TIME > items.max():
        return True  # times
    catalogue, n_items = reading.known.catalogue, reading.known.n_items
    if catalogue is not None:
        fit = [share_among(pa.array(cells), catalogue) for cells in (seconds, lasts)]
    elif items is not None and values is not None and n_items:
        fit = [float((numbers <= n_items).mean()) for numbers in (items, values)]
    else:
        return False
    # Sorted lines end in their newest items, and a catalogue made from training may lack those.
    rise = items is not None and values is not None and (values > items).all()
    is_sorted = rise and len(head) > _SORTED_BY_CHANCE
    return fit[0] == 1 and (fit[1] < _KNOWN_IF_NEWEST if is_sorted else fit[1] <= MOST)


def has_title(lines: Lines) -> bool:
    return are_names(lines.head, lines.kind, lines.reading)


def counts_columns(lines: Lines) -> bool:
    """Whether the first line is 0, 1, 2 and so on, as pandas heads an array that it saves."""
    first = lines.head[0]
    return first == list(map(str, range(max(len(first), _LEAST_COUNTED))))


def below_title(lines: Lines, is_titled: bool) -> AllLines:
    every = lines.all
    if not is_titled:
        return every
    return every.only(np.arange(len(every.widths)) > np.argmax(every.widths > 0))


def title_remark(is_titled: bool) -> list[str]:
    return ["the first line taken as a header"] if is_titled else []


def are_single_entries(texts: pa.Array) -> bool:
    """Whether each is one item:score."""
    return are_like_entries(texts) and not share_matching(texts, r"[\s,;|\[]")


def plain_ids(lines: AllLines, name: str) -> pa.Array:
    head = lines.cells[:LARGE_SAMPLE]
    stray = pc.match_substring_regex(head, r"^[\[(][^\])]*$|^\d+[ ,;|:]+\d")
    if pc.any(stray).as_py() and not are_single_entries(head.filter(stray)):
        raise InputError(
            f"{name} has {lines.cells[pc.index(stray, True).as_py()].as_py()[:40]!r} as one id. "
            "Use one separator throughout, without brackets, or quote each whole list."
        )
    return lines.cells


def may_be_matrix(numbers: Floats, n_items: int | None) -> bool:
    """Whether the values are unlike lists of ids, in a way that a matrix's would be."""
    missing, width = np.isnan(numbers), numbers.shape[1]
    return bool(
        has_fractions(numbers)
        or np.isinf(numbers).any()
        or ((numbers == 0).sum(axis=1) > 1).any()
        or (missing[:, :-1] & ~missing[:, 1:]).any()
        or (width > 2 and repeats_within(numbers).mean() > MOST)
        or (width == n_items and not (missing | np.isin(numbers, PADDING)).any())
    )


def holds_no_ids(array: Array) -> bool:
    """Whether a run's values are fractions or truth values."""
    if array.numbers is None:
        return False
    filled = array.numbers[~np.isnan(array.numbers)]
    is_binary = array.width > 2 and len(filled) > 2 and np.isin(filled, (0, 1)).all()
    return bool(array.grid.dtype.kind == "b" or has_fractions(filled) or is_binary)


def is_like_matrix(array: Array) -> bool:
    return array.numbers is not None and may_be_matrix(array.numbers, array.reading.known.n_items)


def refuse_set(cells: Entries) -> None:
    if not cells.is_ordered:
        raise InputError(f"{cells.name} is a set, which has no order. Give a list or a dict.")


def uneven_entries(cells: Entries, holds: str) -> InputError:
    return InputError(f"{cells.name} is not {holds}: its entries differ in length or kind.")
