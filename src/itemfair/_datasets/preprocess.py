"""From raw interactions to a split: deduplicate, binarise, keep the core, order and cut."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
import pandas as pd

from itemfair._arrays import Bools, Floats, Ints, places_in_groups, torch_permutation
from itemfair._datasets.protocol import RATIOS, shares
from itemfair._datasets.stored import PARTS, Split
from itemfair._errors import InputError
from itemfair._files.pairs.histories import Histories
from itemfair._files.table.values import Ids

SPLIT_SEED = 2020


@dataclass(frozen=True)
class Interactions:
    user: Ids
    item: Ids
    rating: Floats | None = None
    time: Ints | Floats | None = None
    time_name: str | None = None
    notes: list[str] = field(default_factory=list)
    histories: Histories | None = None
    has_dates: bool = False  # the times were written as dates, and are microseconds since 1970


def kept_rows(raw: Interactions, threshold: float | None, core: int | tuple[int, int]) -> Ints:
    """The rows that survive, in file order. `core` may differ for the users and the items."""
    user, item = raw.user.codes.astype(np.int64), raw.item.codes.astype(np.int64)
    by_time = np.arange(len(user)) if raw.time is None else np.argsort(raw.time, kind="stable")
    latest_first = by_time[::-1]
    _, first = np.unique((user * len(raw.item.labels) + item)[latest_first], return_index=True)
    rows = np.sort(latest_first[first])
    if threshold is not None and raw.rating is not None:
        rows = rows[raw.rating[rows] >= threshold]

    def frequent(codes: Ints, least: int) -> Bools:
        return np.bincount(codes)[codes] >= least

    of_users, of_items = np.broadcast_to(core, 2)
    while not (keep := frequent(user[rows], of_users) & frequent(item[rows], of_items)).all():
        rows = rows[keep]
    return rows


def in_order(rows: Ints, time: Ints | Floats | None, order: str) -> Ints:
    """The places in `rows`, from first to last."""
    if order == "file":
        return np.arange(len(rows))
    if order == "time" and time is not None:
        return np.argsort(time[rows], kind="stable")
    return torch_permutation(len(rows), SPLIT_SEED)


def published_time_order(time: Ints | Floats) -> Ints:
    """RecBole's order of the raw rows. Tied times fall as NumPy's quicksort left them before 1.25.

    NumPy still uses that sort for longdouble, and SIMD code for other types.
    """
    return np.argsort(time.astype(np.float64).astype(np.longdouble), kind="quicksort")


def sorted_as_published(raw: Interactions) -> Interactions:
    """All later sorts are stable, so this order decides repeats, the numbering and the cuts."""
    if raw.time is None:
        return raw
    order = published_time_order(raw.time)
    return replace(
        raw,
        user=Ids(raw.user.codes[order], raw.user.labels),
        item=Ids(raw.item.codes[order], raw.item.labels),
        rating=None if raw.rating is None else raw.rating[order],
        time=raw.time[order],
    )


def last_of_each(user: Ints, *held: Fraction) -> Ints:
    """For rows grouped by user, how many of the held-out parts begin at or before each row.

    A part takes its share of a user's rows, rounded down, and at least one. One row always stays
    for training, and the last part is served first.
    """
    size = np.bincount(user)[user]
    from_end = size - places_in_groups(user)
    taken, part = np.zeros_like(size), np.zeros_like(size)
    for share in reversed(held):
        taken += np.maximum(size * share.numerator // share.denominator, 1)
        part += from_end <= np.minimum(taken, size - 1)
    return part


def _last_of_all(moments: Ints | Floats, *held: Fraction) -> Ints:
    """The same for rows in order of time. Rows of one moment stay together, in the later part."""
    from_end = [max(int(len(moments) * sum(held[at:])), 1) for at in range(len(held))]
    return np.searchsorted(moments[[-rows for rows in from_end]], moments, side="right")


def split_interactions(
    raw: Interactions,
    threshold: float | None,
    core: int | tuple[int, int],
    order: str,
    method: str = "ratio",
    ratios: Sequence[float] = RATIOS,
    has_validation: bool = True,
    periods: Ints | None = None,
) -> Split:
    """`periods` replaces the ratios: for each raw row, how many held-out parts have begun."""
    held = [Fraction(0)] * 2 if method == "leave_one_out" else shares(ratios)[1:]
    held = held if has_validation else held[1:]
    rows = kept_rows(raw, threshold, core)
    user, user_codes = pd.factorize(raw.user.codes[rows])
    item, item_codes = pd.factorize(raw.item.codes[rows])
    if len(item_codes) < 2 or (method != "global_time" and np.bincount(user).max() <= len(held)):
        raise InputError(
            f"Filtering leaves {len(rows):,} of {len(raw.user.codes):,} interactions, too few to "
            "split. Lower this dataset's `min_interactions`, for users or items, or `threshold`."
        )
    sequence = in_order(rows, raw.time, order)
    user_order = pd.unique(user[sequence])
    by_user = np.argsort(user[sequence], kind="stable")
    user, item = user[sequence[by_user]], item[sequence[by_user]]
    if periods is not None:
        part = periods[rows[sequence[by_user]]]
    elif method == "global_time":
        moments = rows if raw.time is None or order == "file" else raw.time[rows[sequence]]
        part = _last_of_all(moments, *held)[by_user]
    else:
        part = last_of_each(user, *held)
    part = part if has_validation else part * PARTS.index("test")
    parts = {name: (user[part == at], item[part == at]) for at, name in enumerate(PARTS)}
    users, items = raw.user.labels.take(user_codes), raw.item.labels.take(item_codes)
    return Split(users, items, parts, user_order)


def without_cold_users(split: Split) -> Split:
    """Without the users who have no training rows. The catalogue stays as it is."""
    is_warm = np.bincount(split.parts["train"][0], minlength=len(split.users)) > 0
    number = np.cumsum(is_warm) - 1
    parts = {
        name: (number[user[is_warm[user]]], item[is_warm[user]])
        for name, (user, item) in split.parts.items()
    }
    order = (
        None if split.user_order is None else number[split.user_order[is_warm[split.user_order]]]
    )
    return Split(split.users.filter(is_warm), split.items, parts, order)
