"""Timestamps, as numbers in the same order."""

import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Floats, Ints
from itemfair._errors import option
from itemfair._files.table.table import Table
from itemfair._files.table.values import read_ids, read_numbers

_NUMBER = r"^[-+]?(\d*[.,]?\d+|[\d, \x{a0}\x{202f}]+|\d{1,3}(\.\d{3})+)([eE][-+]?\d+)?$"
_DAY_AND_MONTH = r"^(\d{1,2})([./-])(\d{1,2})[./-]\d{2,4}\b"


def holds_dates(table: Table) -> bool:
    """Whether the times are dates, which are read as microseconds since 1970, and not numbers."""
    column = table.column("time")
    if pa.types.is_temporal(column.type):
        return True
    first = pc.utf8_trim_whitespace(column[:1].cast(pa.string()))
    return not pc.match_substring_regex(first, _NUMBER)[0].as_py()


def read_times(table: Table, date_order: str | None) -> Ints | Floats:
    column = table.column("time")
    if not pa.types.is_temporal(column.type) and not column.null_count:
        with suppress(pa.ArrowException):  # integers keep every digit of nanoseconds
            return _in_one_unit(column.cast(pa.int64()).to_numpy())
    if holds_dates(table):
        return _written_dates(table, date_order)
    return _in_one_unit(read_numbers(table, table.roles["time"], "time"))


def _in_one_unit(times: Ints | Floats) -> Ints | Floats:
    """Where epoch seconds and milliseconds are mixed, turn the seconds into milliseconds."""
    seconds, milliseconds = (times >= 1e8) & (times < 1e10), (times >= 1e11) & (times < 1e13)
    if milliseconds.any() and (seconds | milliseconds).all():
        return np.where(seconds, times * 1000, times)
    return times


def _written_dates(table: Table, date_order: str | None) -> Ints:
    distinct = read_ids(table, "time")
    texts = pd.Series(distinct.labels.to_pylist(), dtype=object)

    def row_of(marked: "pd.Series[bool]") -> int:
        return int(np.argmax(marked.to_numpy()[distinct.codes]))

    parts = texts.str.extract(_DAY_AND_MONTH)
    numeric, first, second = parts[0].notna(), parts[0].astype(float), parts[2].astype(float)
    if date_order is None:
        if (first > 12).any() or (second > 12).any():
            date_order = "day_first" if (first > 12).any() else "month_first"
        elif (unclear := numeric & (first != second) & (parts[1] != ".")).any():
            raise table.fault(
                row_of(unclear),
                f"the date {distinct.label(row_of(unclear))!r} could be day first or month first. "
                f"Set {option('date_order')} to day_first or month_first.",
            )
    day_first = date_order != "month_first"
    # Left alone, the parser swaps day and month wherever the stated order fails.
    possible = ~((second if day_first else first) > 12) & texts.str.contains(r"\d\D+\d")
    dates = np.full(len(texts), np.datetime64("NaT"), dtype="datetime64[us]")
    with warnings.catch_warnings(action="ignore"):
        for rows, swap in ((possible & numeric, day_first), (possible & ~numeric, False)):
            parsed = pd.to_datetime(
                texts[rows], format="mixed", dayfirst=swap, utc=True, errors="coerce"
            )
            dates[rows.to_numpy()] = parsed.dt.tz_localize(None).to_numpy()
    if np.isnat(dates).any():
        row = row_of(pd.Series(np.isnat(dates)))
        raise table.fault(
            row,
            f"the time {distinct.label(row)!r} is not a date like the others. Write all times in "
            "one form, such as 2024-01-31 14:05 or epoch seconds.",
        )
    return dates.astype(np.int64)[distinct.codes]
