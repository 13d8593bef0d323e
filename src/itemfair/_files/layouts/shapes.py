"""Which layout a block of values has, where no names say it. What fits two is asked about."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from itemfair._arrays import Bools, Floats, places_in_groups
from itemfair._errors import InputError, option
from itemfair._files.table.columns import LAYOUTS, RUN, Kind, Reading
from itemfair._files.table.values import valid_text

Grid: TypeAlias = NDArray[Any]
WIDEST_ROW = 4  # user, item, rating, time
_SAMPLE = 2000
_PADDING = (-1, -100)


def choices(kind: Kind, *layouts: str) -> str:
    told = "; ".join(f"{layout} for {LAYOUTS[layout]}" for layout in layouts)
    return f"{option(kind.layout_option)}: {told}."


def ask(name: str, seen: str, kind: Kind, *layouts: str) -> InputError:
    return InputError(f"{name} {seen}. Say what it is with {choices(kind, *layouts)}")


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


def repeats_within(numbers: Floats) -> Bools:
    """For each row, whether it holds a value twice, padding aside."""
    ordered = np.sort(np.where(np.isin(numbers, _PADDING), np.nan, numbers), axis=1)
    return np.asarray((ordered[:, 1:] == ordered[:, :-1]).any(axis=1))


def may_be_matrix(numbers: Floats, n_items: int | None) -> bool:
    """Whether the values are unlike lists of ids, in a way that a matrix's would be."""
    missing, width = np.isnan(numbers), numbers.shape[1]
    return bool(
        has_fractions(numbers)
        or np.isinf(numbers).any()
        or ((numbers == 0).sum(axis=1) > 1).any()
        or (missing[:, :-1] & ~missing[:, 1:]).any()
        or (width > 2 and repeats_within(numbers).mean() > 0.5)
        or (width == n_items and not (missing | np.isin(numbers, _PADDING)).any())
    )


def is_surely_matrix(numbers: Floats, n_items: int | None) -> bool:
    """A column for each item of the catalogue, most cells empty, and not as padding would be."""
    empty = np.isnan(numbers) | (numbers == 0)
    fits = numbers.shape[1] == n_items and numbers.shape[1] > WIDEST_ROW and empty.mean() > 0.5
    return bool(fits and (empty[:, :-2] & empty[:, 1:-1] & ~empty[:, 2:]).any())


def grid_layout(grid: Grid, name: str, kind: Kind, reading: Reading, notes: list[str]) -> str:
    """The layout of an array of two dimensions."""
    if stated := reading.layout(kind):
        return "rows" if stated == "cells" else stated
    if grid.dtype.kind == "b" and kind is not RUN:
        return "matrix"
    head, width = grid[:_SAMPLE], grid.shape[1]
    numbers = as_numbers(head)
    if 3 <= width <= WIDEST_ROW and _are_ids_then_values(head, reading):
        return "rows"
    if kind is RUN:
        return _run_layout(head, numbers, name, reading, notes)
    if reading.header and len(reading.header) == width:
        return "rows"
    seen = f"has the shape {grid.shape}"
    if numbers is not None and may_be_matrix(numbers, reading.known.n_items):
        if is_surely_matrix(numbers, reading.known.n_items):
            return "matrix"
        others = ("rows", "lists") if 2 <= width <= WIDEST_ROW else ("lists",)
        raise ask(name, f"{seen}, and may be users x items", kind, "matrix", *others)
    padded = pd.isna(head[:, :2]).any() or (
        numbers is not None and np.isin(numbers[:, :2], _PADDING).any()
    )
    if 2 <= width <= WIDEST_ROW and not padded and _may_be_rows(grid, name, kind, reading, notes):
        raise ask(name, f"{seen}, and could be rows or lists", kind, "rows", "lists")
    users = reading.known.users
    is_flat = 2 <= len(grid) <= WIDEST_ROW < width and (users is None or len(users) > len(grid))
    if is_flat and len(np.unique(texts_of(grid[0, :_SAMPLE]))) < min(width, _SAMPLE):
        raise InputError(f"{name} {seen}, as a row of users above a row of items. Transpose it.")
    if is_flat and share_among(texts_of(grid[0, :_SAMPLE]), users) == 1 and not reading.users:
        raise InputError(
            f"{name} {seen}, and its first row holds only users. If the items are below them, "
            f"transpose it. If not, set {choices(kind, 'lists')}"
        )
    return "lists"


def _are_ids_then_values(head: Grid, reading: Reading) -> bool:
    """Two columns of ids, and a third that can only hold scores or ratings."""
    ids, values = as_numbers(head[:, :2]), as_numbers(head[:, 2])
    if values is None or head.shape[1] == reading.known.n_items or pd.isna(head[:, :2]).any():
        return False
    if ids is None:
        return has_fractions(values)
    return has_fractions(values) and not has_fractions(ids) and bool((ids != 0).any(axis=0).all())


def _run_layout(
    head: Grid, numbers: Floats | None, name: str, reading: Reading, notes: list[str]
) -> str:
    width = head.shape[1]
    if numbers is not None:
        known = numbers[~np.isnan(numbers)]
        is_binary = width > 2 and len(known) > 2 and np.isin(known, (0, 1)).all()
        if head.dtype.kind == "b" or has_fractions(known) or is_binary:
            raise InputError(
                f"{name} looks like users x items, or like scores without their ids. Give each "
                "user a row of item ids, or the pair (ids, scores). If it has a column for every "
                f"item, set {choices(RUN, 'matrix')}"
            )
    if not 2 <= width <= WIDEST_ROW or reading.users or pd.isna(head[:, :2]).any():
        return "lists"
    user = pd.factorize(texts_of(head[:, 0]).to_numpy(zero_copy_only=False))[0]
    item = pd.factorize(texts_of(head[:, 1]).to_numpy(zero_copy_only=False))[0]
    sizes = np.bincount(user)
    if len(np.unique(user * len(head) + item)) < len(head) or len(head) < 2 * len(sizes):
        # Rows in no order show themselves only by their ranks.
        if not (len(head) == _SAMPLE and _has_few_ranks(head)):
            return "lists"
        raise ask(name, "has a third column like ranks", RUN, "rows", "lists")
    if reading.header and len(reading.header) == width:
        return "rows"
    grouped = (np.diff(user) >= 0).all() and len(sizes) > 1
    if (len(sizes) > 1 and _are_ranks(user, head)) or (grouped and len(head) >= 8):
        raise ask(name, "has a first column like users', not items'", RUN, "rows", "lists")
    if grouped:
        notes.append(
            f"{name} was read as {LAYOUTS['lists']}, though its first column could hold users. "
            f"If it does, set {choices(RUN, 'rows')}"
        )
    return "lists"


def _are_ranks(user: NDArray[Any], head: Grid) -> bool:
    rank = as_numbers(head[:, 2]) if head.shape[1] > 2 else None
    if rank is None:
        return False
    order = np.lexsort((rank, user))
    return bool((rank[order] - places_in_groups(user[order]) == rank.min()).all())


def _has_few_ranks(head: Grid) -> bool:
    rank = as_numbers(head[:, 2]) if head.shape[1] > 2 else None
    if rank is None:
        return False
    values = np.unique(rank)
    is_sequence = values[0] in (0, 1) and len(values) > 1 and (np.diff(values) == 1).all()
    return bool(is_sequence and 3 * len(values) < len(pd.unique(head[:, 0])))


def _may_be_rows(grid: Grid, name: str, kind: Kind, reading: Reading, notes: list[str]) -> bool:
    """Whether the first column may hold users, so that reading it as items would be a guess."""
    users = reading.known.users
    if users is None:
        return True
    codes, distinct = pd.factorize(grid[:, 0])
    first = texts_of(distinct)
    grouped = bool((np.diff(codes) >= 0).all()) and 1 < len(first) < len(grid)
    among_users = share_among(first, users)
    if among_users <= 0.5 and share_among(users, first) <= 0.5:
        return grouped and len(grid) >= 8 and len(first) <= 0.8 * len(grid)
    if reading.users:
        a_row_each = len(grid) == len(users)
    else:
        a_row_each = share_among(texts_of(np.arange(len(grid))), users) >= 0.8
        a_row_each &= len(grid) >= 0.8 * len(users)
    if not a_row_each:
        return True
    if among_users < 1:
        return len(grid) >= 8 and (grouped or (len(first) == len(grid) and among_users > 0.9))
    if len(grid) > 3 and (grouped or len(first) == len(grid)):
        return True
    if len(grid) == len(users) >= 20:  # too many for rows to match the users' number by chance
        return False
    notes.append(
        f"{name} was read as {LAYOUTS['lists']}, though its first column could hold users. "
        f"Say which with {choices(kind, 'rows', 'lists')}"
    )
    return False
