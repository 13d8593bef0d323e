"""Looks at raw values, which refuse nothing."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from itemfair._arrays import Bools, Floats
from itemfair._files.table.values import TEXT_TYPES, valid_text

Grid: TypeAlias = NDArray[Any]
PADDING = (-1, -100)
MOST = 0.5  # a share above this is the rule, and not a few stray cells
# How many values are looked at, so that a probe's cost does not grow with the input.
SMALL_SAMPLE = 100  # where each is handled in Python, or all are written alike
SAMPLE = 1000  # where their majority decides
LARGE_SAMPLE = 5000  # where a single one can decide


def as_numbers(values: Any) -> Floats | None:
    """The values as numbers, with NaN for the missing, if they all are numbers."""
    values = np.asarray(values)
    if values.dtype.kind not in "biufOU":
        return None
    try:
        if values.dtype.kind in "OU":
            values = np.where(pd.isna(values), "", values.astype(object))
            values[values == ""] = np.nan
        return np.asarray(values.astype(float))
    except (ValueError, TypeError, OverflowError):
        return None


def has_fractions(numbers: Floats) -> bool:
    finite = numbers[np.isfinite(numbers)]
    return bool((finite != np.floor(finite)).any())


def texts_of(values: Any) -> pa.Array:
    if getattr(values, "dtype", np.dtype(object)).kind in "iu":
        return pa.array(values).cast(pa.large_string())
    return pa.array([valid_text(value) for value in values], pa.large_string())


def share_among(labels: pa.Array, known: pa.Array | None) -> float:
    if known is None or not len(labels):
        return 0.0
    return float(pc.sum(pc.is_in(labels.cast(known.type), known)).as_py() / len(labels))


def share_matching(texts: pa.Array, pattern: str) -> float:
    return float(pc.mean(pc.match_substring_regex(texts, pattern)).as_py() or 0)


def holds_lists(column: pa.ChunkedArray) -> bool:
    """Whether its cells are lists, or text that is written like lists."""
    if column.type not in TEXT_TYPES:
        return bool(pa.types.is_nested(column.type))
    head = column[:SAMPLE]
    is_decimal = share_matching(head, r"^-?\d+,\d+$") == 1
    return not is_decimal and share_matching(head, r"^[\[({]|\S[ ,;|]+\S") > MOST


def repeats_within(numbers: Floats) -> Bools:
    """For each row, whether it holds a value twice, padding aside."""
    ordered = np.sort(np.where(np.isin(numbers, PADDING), np.nan, numbers), axis=1)
    return np.asarray((ordered[:, 1:] == ordered[:, :-1]).any(axis=1))
