"""A dataset that comes already split."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa

from itemfair._arrays import Floats, Ints
from itemfair._datasets.preprocess import Interactions, in_order, kept_rows, last_of_each
from itemfair._datasets.stored import PARTS, Split
from itemfair._files.table.values import Ids, joined

VALIDATION_SHARE = Fraction(1, 10)


def _only(ids: Ids, rows: Ints) -> Ids:
    codes, kept = pd.factorize(ids.codes[rows])
    return Ids(codes, ids.labels.take(kept))


def _ratings(rating: Floats | None, size: int) -> Floats:
    """A row that has no rating passes any threshold."""
    return np.full(size, np.inf) if rating is None else rating


def with_histories(given: Mapping[str, Interactions]) -> Interactions:
    """The training rows, and one more for each pair that only the parts' histories hold.

    A held-out row's history repeats the held-out rows before it, and those stay held out. An item
    of a training row's history goes just before that row, and any other after all of them.
    """
    train, own = given["train"], len(given["train"].user.codes)
    histories = {name: raw.histories for name, raw in given.items() if raw.histories}
    owners = [Ids(given[x].user.codes[histories[x].row], given[x].user.labels) for x in histories]
    user = joined(owners + [raw.user for raw in given.values()])
    item = joined([x.item for x in histories.values()] + [raw.item for raw in given.values()])
    keys = user.codes.astype(np.int64) * len(item.labels) + item.codes
    turn = np.concatenate(
        [x.row if name == "train" else np.full(len(x.row), own) for name, x in histories.items()]
    )
    entries = len(turn)  # the parts' own rows follow them in `keys`, the training rows first
    is_trained, is_held = (np.isin(keys[:entries], x) for x in np.split(keys[entries:], [own]))
    is_new = ~is_trained & ((turn < own) | ~is_held)
    turn = np.append(turn, np.arange(own))
    time = None if train.time is None else np.append(train.time, train.time.max())[turn]
    new = np.flatnonzero(is_new)
    new = new if time is None else new[np.argsort(time[new], kind="stable")]
    new = np.sort(new[np.unique(keys[new], return_index=True)[1]])
    rows = np.append(new, entries + np.arange(own))
    rows = rows[np.argsort(turn[rows], kind="stable")]
    ratings = [_ratings(x.rating, len(x.row)) for x in histories.values()]
    ratings.append(_ratings(train.rating, own))
    is_rated = train.rating is not None or any(x.rating is not None for x in histories.values())
    return replace(
        train,
        user=_only(user, rows),
        item=_only(item, rows),
        rating=np.concatenate(ratings)[rows] if is_rated else None,
        time=None if time is None else time[rows],
        histories=None,
    )


def join_parts(
    given: Mapping[str, Interactions], threshold: float | None, order: str, cuts_valid: bool
) -> Split:
    """Number the parts together. A validation set is cut from the end of each user's rows."""
    rows = {name: kept_rows(raw, threshold, 1) for name, raw in given.items()}
    part = np.repeat([PARTS.index(name) for name in rows], [len(kept) for kept in rows.values()])

    def numbered(role: str) -> tuple[Ints, pa.Array]:
        columns: dict[str, Ids] = {name: getattr(raw, role) for name, raw in given.items()}
        ids = joined([Ids(ids.codes[rows[name]], ids.labels) for name, ids in columns.items()])
        numbers, codes = pd.factorize(ids.codes)
        return numbers, ids.labels.take(codes)

    (user, users), (item, items) = numbered("user"), numbered("item")
    if cuts_valid and len(rows["train"]):
        sequence = in_order(rows["train"], given["train"].time, order)
        sequence = sequence[np.argsort(user[sequence], kind="stable")]
        part[sequence] = last_of_each(user[sequence], VALIDATION_SHARE)
    by_user = np.argsort(user, kind="stable")
    user, item, part = user[by_user], item[by_user], part[by_user]
    parts = {name: (user[part == at], item[part == at]) for at, name in enumerate(PARTS)}
    return Split(users, items, parts)
