"""Entries that only fill a list up, and must not count as exposure."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Bools, Floats
from itemfair._errors import InputError, counted, option
from itemfair._files.table.column_names import listed
from itemfair._files.table.kinds import DATASET, RUN, Kind, Reading
from itemfair._files.table.probes import as_numbers
from itemfair._files.table.table import Table
from itemfair._files.table.values import TEXT_TYPES, Ids, has_decimal_points

_WORDS = pa.array(["[pad]", "<pad>"], pa.large_string())
_NUMBERS = pa.array(["-1", "-1.0", "-100"], pa.large_string())  # -100 is torch's ignore_index
_LOWEST_FLOAT32 = -3.4e38  # implicit gives it to the items that it filters out
_MINUS_INFINITY = r"(?i)^\s*[-\x{2212}](inf(inity)?|3[.,]40\d*e\+?38|1[.,]797\d*e\+?308)\s*$"


def _bools(marks: pa.Array | pa.ChunkedArray) -> Bools:
    return np.asarray(marks.fill_null(False), dtype=bool)


def is_padding_word(labels: pa.Array) -> Bools:
    if not _any_holds(labels, "[<"):
        return np.zeros(len(labels), dtype=bool)
    return _bools(pc.is_in(pc.utf8_lower(labels), _WORDS))


def _any_holds(labels: pa.Array, marks: str) -> bool:
    """False proves that no label holds one of these, from a single look at all their bytes."""
    text = labels.buffers()[2]
    characters = b"" if text is None else text.to_pybytes()
    return any(ord(mark) in characters for mark in marks)


def padding_ids(
    table: Table, labels: pa.Array, kind: Kind, reading: Reading
) -> tuple[Bools, list[str]]:
    """For each id, whether it is padding; and notes. A number in the catalogue is an item."""
    words, note = is_padding_word(labels), None
    if not _any_holds(labels, "-"):
        return words, []
    numbers = _bools(pc.is_in(labels, _NUMBERS))
    negatives = labels.filter(pc.starts_with(labels, "-"))
    negatives = negatives.filter(pc.match_substring_regex(negatives, r"^-\d+$"))
    others = negatives.filter(pc.invert(pc.is_in(negatives, _NUMBERS))).to_pylist()
    if kind is DATASET:  # which is its own catalogue
        if numbers.any() and (others or not table.found.from_lists):
            note = (
                f"{listed(labels.filter(numbers).to_pylist())} counts as an item. "
                "If it is padding or stands for an unknown item, remove its rows."
            )
            numbers = np.zeros_like(numbers)
    elif reading.known.catalogue is not None:
        real = numbers & _bools(pc.is_in(labels, reading.known.catalogue))
        if real.any() and not others:
            note = (
                f"{listed(labels.filter(real).to_pylist())} is in the catalogue, so "
                "it counts as an item. If it is padding, remove it from the catalogue."
            )
        numbers &= ~real
    elif numbers.any() and others:
        raise InputError(
            f"{table.name} has {listed(labels.filter(numbers).to_pylist())}, which could be "
            f"padding or an id like {others[0]!r}. Remove the padding, or give the catalogue's ids "
            f"with {option('items')}."
        )
    elif len(others) == 1 and len(labels) > 2:
        note = (
            f"{others[0]!r}, the only negative id, counts as an item. "
            "If it is padding, write it as -1."
        )
    return numbers | words, [f"{table.name}: {note}"] if note else []


def with_parsed_scores(table: Table) -> Table:
    """So that text is parsed only once. A score that is no number stays text, for its message."""
    is_text = "score" in table.roles and table.column("score").type in TEXT_TYPES
    if is_text and has_decimal_points(table):
        with suppress(pa.ArrowException):
            scores = table.column("score").cast(pa.float64())
            if not pc.any(pc.is_nan(scores)).as_py():
                return table.with_column(table.roles["score"], scores)
    return table


def masked_rows(table: Table) -> Bools | None:
    """The rows whose score is minus infinity, if there are any."""
    if "score" not in table.roles:
        return None
    scores = table.column("score")
    if pa.types.is_floating(scores.type):
        if not scores.null_count and np.asarray(scores).min() > _LOWEST_FLOAT32:
            return None
        marks = pc.less_equal(scores.cast(pa.float64()), _LOWEST_FLOAT32)
    elif scores.type in TEXT_TYPES:
        marks = pc.match_substring_regex(scores, _MINUS_INFINITY)
    else:
        return None
    return _bools(marks) if pc.any(marks).as_py() else None


def refuse_early_padding(table: Table, user: Ids, padding: Bools, kind: Kind) -> None:
    """Padding above an item leaves open whether that item keeps its rank or moves up."""
    if kind is not RUN or "round" in table.roles:
        return
    if "rank" in table.roles:
        rank = as_numbers(table.column("rank").to_numpy(zero_copy_only=False))
        if rank is None or np.isnan(rank[~padding]).any():
            return
        # Padding may have a rank of -1.
        early = _above_items(rank, user, padding) & (rank >= rank[~padding].min())
    elif "score" in table.roles:
        return
    elif table.found.from_lists:
        early = padding[:-1] & ~padding[1:] & (user.codes[:-1] == user.codes[1:])
    else:
        early = _above_items(np.arange(len(table), dtype=float), user, padding)
    if early.any():
        raise table.fault(
            int(early.argmax()), "an id is missing, and items follow. Pad lists at their end only."
        )


def _above_items(place: Floats, user: Ids, padding: Bools) -> Bools:
    last = np.full(len(user.labels), -np.inf)
    np.maximum.at(last, user.codes[~padding], place[~padding])
    return np.asarray(padding & (place < last[user.codes]))


def refuse_padding_zeros(table: Table, user: Ids, item: Ids) -> None:
    """A list that ends in 0 twice is padded with it, but elsewhere 0 may be an item."""
    zero = pc.index(item.labels, "0").as_py()
    if zero < 0 or table.found.numbered_columns is not None:
        return
    rows = np.flatnonzero(item.codes == zero)
    twice = (np.diff(rows) == 1) & (np.diff(user.codes[rows]) == 0)
    if twice.any() and "round" not in table.roles:
        raise table.fault(
            rows[twice.argmax()],
            "item '0' is in this list twice, as padding would be. Write padding as -1, so that it "
            "cannot pass for an item.",
        )


def told(table: Table, item: Ids, by_id: Bools, masked: Bools | None) -> Table:
    """Padding is a list's usual end, and gets a remark. In a table's rows it gets a warning."""
    causes = [repr(label) for label in item.labels.filter(by_id).to_pylist()]
    rows = by_id[item.codes]
    if masked is not None:
        rows, causes = rows | masked, [*causes, "a score of minus infinity"]
    slots = f"{counted(int(rows.sum()), 'slot')} of padding"
    table = table.with_remarks(f"{slots} left out")
    if table.found.from_lists and causes == ["'-1'"]:
        return table
    return table.with_notes(f"{table.name}: {slots} left out ({', '.join(causes)}).")
