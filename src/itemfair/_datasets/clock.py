"""A dataset's times: finding a column that has no usual name, and cutting it at given times."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Bools, Floats, Ints
from itemfair._datasets.incomplete import NO_VALUE
from itemfair._datasets.preprocess import Interactions
from itemfair._datasets.protocol import Cut, in_words
from itemfair._errors import InputError
from itemfair._files.layouts.unnamed_columns import unnamed_shape
from itemfair._files.pairs.pairs import Pairs
from itemfair._files.table.column_names import is_index, listed
from itemfair._files.table.probes import as_numbers
from itemfair._files.table.table import Table
from itemfair._files.table.values import as_text, encode

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"(\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?([-/.])\d\d?\2\d{{2,4}}|\d\d? \d\d?, \d{{4}}"
    rf"|([a-z]{{3,9}},? )?({_MONTH} +\d\d?|\d\d?[- ]{_MONTH})[-, ].*\d\d)([T ,].*)?",
    re.I,
)
_TIME_WORDS = re.compile(
    r"^(t|ts|dt|dat|day|week|month|year|epoch|when|step|created|updated)$|date|stamp|^time|^at$"
)
_DURATIONS = re.compile(r"dur|spent|(play|watch|dwell|view|read|run)[ _-]?time|zone", re.I)
_EPOCH, _TICK = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
# Epoch times from 1973 to 2096, in seconds or a thousandth, millionth or billionth of one.
_EPOCH_SECONDS, _PER_SECOND = (1e8, 4e9), (1, 10**3, 10**6, 10**9)
_DIGITS = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_CHOOSE = "Name the column of times with `time_column`, or set `order` to random or file."


def _are_epochs(numbers: Ints | Floats, per_second: int) -> Bools:
    first, last = _EPOCH_SECONDS
    return (numbers >= first * per_second) & (numbers < last * per_second)


def _looks(column: pa.ChunkedArray) -> str | None:
    """What the values are like: dates, numbers in the range of times, other numbers, or None."""
    if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
        return "dates"
    if pa.types.is_nested(column.type):
        return None
    sample = column.take(np.arange(0, len(column), max(len(column) // 500, 1))).to_pylist()
    texts = [text for value in sample if (text := (as_text(value) or "").strip())]
    texts = [text for text in texts if text.casefold() not in NO_VALUE]
    if not texts:
        return None
    if np.mean([_DATE.fullmatch(text) is not None for text in texts]) > 0.9:
        return "dates"
    numbers = as_numbers([re.sub(r"[, ](?=\d{3}\b)", "", text).replace(",", ".") for text in texts])
    if numbers is None:
        return None
    epochs = [_are_epochs(numbers, unit) for unit in _PER_SECOND]
    compact = all(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d{4}|\d{6})?", text) for text in texts)
    return "epochs" if compact or np.any(epochs, axis=0).mean() > 0.9 else "numbers"


def _has_time_name(title: str) -> bool:
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).casefold())
    return any(map(_TIME_WORDS.search, words))


def _is_attribute(pairs: Pairs, column: pa.ChunkedArray) -> bool:
    """Whether each item, or each user, has one value only: a date of release or of birth."""
    values = encode(pc.fill_null(column.cast(pa.large_string()), "")).codes
    for ids in (pairs.item, pairs.user):
        one = np.empty(len(ids.labels), dtype=values.dtype)
        one[ids.codes] = values
        if len(ids.labels) < len(values) and (one[ids.codes] == values).all():
            return True
    return False


def find_time(pairs: Pairs, third_is_guessed: bool) -> Table:
    """The table with the role on the one column that holds times, and a note. Ask if unclear."""
    table = pairs.table
    if third_is_guessed and _looks(table.column("rating")) in ("dates", "epochs"):
        place = table.roles["rating"]
        table = table.with_column(place, table.columns[place], "time").with_role("rating", None)
        return table.with_role("time", place).with_findings(shape=unnamed_shape(table.header))
    sure: list[int] = []
    possible: list[int] = []
    unused = []
    for place, title in enumerate(table.header):
        if place in table.roles.values() or is_index(title):
            continue
        unused.append(title)
        looks, named = _looks(table.columns[place]), _has_time_name(title)
        is_id = re.search(r"(?i)(\b|_)(id|no|key)$", title) or re.search(r"[a-z]I[dD]$", title)
        if looks in ("dates", "epochs") and (named or not is_id):
            is_sure = looks == "dates" or named or "time" in title.casefold()
        elif looks and not is_id and (named or "time" in title.casefold()):
            is_sure = False
            if _DURATIONS.search(title):
                continue
        else:
            continue
        if not _is_attribute(pairs, table.columns[place]):
            (sure if is_sure else possible).append(place)
    if len(sure) == 1:
        table = table.with_role("time", sure[0])
        table = table.with_notes(
            f"{table.name}: '{table.title('time')}' was taken as the time of each interaction. "
            "`time_column` names another, and `order: random` sets it aside."
        )
    elif sure or possible:
        titles = [table.header[place] for place in sure or possible]
        raise InputError(f"{table.name}: {listed(titles)} could hold times. {_CHOOSE}")
    elif unused:
        table = table.with_notes(
            f"{table.name} has no column of times, and {listed(unused)} went unused. {_CHOOSE}"
        )
    return table


def _microseconds(numbers: Ints | Floats) -> Ints | None:
    """Since 1970, if the numbers are dates such as 20220801, or epoch times in any unit."""
    distinct, codes = np.unique(numbers, return_inverse=True)
    first, last = (str(int(number)) for number in distinct[[0, -1]])
    if len(first) == len(last) and len(first) in _DIGITS and "19" <= first <= last < "21":
        texts = distinct.astype(np.int64).astype(str)
        dates = pd.to_datetime(texts, format=_DIGITS[len(first)], errors="coerce")
        if not dates.hasnans:
            return np.asarray(dates, "datetime64[us]").astype(np.int64)[codes]
    for per_second in _PER_SECOND:
        if _are_epochs(numbers, per_second).mean() > 0.5:
            ticks = numbers // 1000 if per_second > 10**6 else numbers * (10**6 // per_second)
            return np.asarray(ticks if ticks.dtype.kind == "i" else ticks.round(), np.int64)
    return None


def _date_words(microseconds: int) -> str:
    try:
        return in_words(_EPOCH + microseconds * _TICK)
    except OverflowError:
        return "a time beyond the calendar"


def periods_between(raw: Interactions, cuts: Sequence[Cut]) -> tuple[Ints, str]:
    """For each row, how many of the cuts are at or before it. And the rows' span, in words."""
    times: Any = raw.time
    span = f"from {in_words(times.min().item())} to {in_words(times.max().item())}"
    moments = [cut for cut in cuts if isinstance(cut, datetime)]
    if not moments:
        if raw.has_dates:
            raise InputError(
                f"`cut_at` holds numbers, but the column {raw.time_name} holds dates. Write "
                "`cut_at` as dates too, such as 2022-08-01."
            )
        return np.sum([times >= cut for cut in cuts], axis=0), span
    times = times if raw.has_dates else _microseconds(times)
    if times is None:
        raise InputError(
            f"`cut_at` holds dates, but the column {raw.time_name} holds numbers {span}, which "
            "are neither dates nor epoch times. Write `cut_at` in those numbers."
        )
    first, last = (_date_words(int(end)) for end in (times.min(), times.max()))
    ticks = [(moment - _EPOCH) // _TICK for moment in moments]
    return np.searchsorted(ticks, times, side="right"), f"from {first} to {last}"
