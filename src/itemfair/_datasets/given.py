"""A dataset that comes already split."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa

from itemfair._arrays import Ints
from itemfair._datasets.preprocess import Interactions, in_order, kept_rows, last_of_each
from itemfair._datasets.stored import PARTS, Split
from itemfair._files.table.values import Ids, encode

VALIDATION_SHARE = Fraction(1, 10)


def joined(columns: list[Ids]) -> Ids:
    """Several columns of ids, one below the other."""
    merged = encode(pa.concat_arrays([column.labels for column in columns]))
    starts = np.cumsum([0, *(len(column.labels) for column in columns)])
    codes = [merged.codes[at + ids.codes] for at, ids in zip(starts, columns, strict=False)]
    return Ids(np.concatenate(codes), merged.labels)


def join_parts(given: Mapping[str, Interactions], threshold: float | None, order: str) -> Split:
    """Number the parts together. Without "valid", it is the end of each user's training rows."""
    rows = {name: kept_rows(raw, threshold, 1) for name, raw in given.items()}
    part = np.repeat([PARTS.index(name) for name in rows], [len(kept) for kept in rows.values()])

    def numbered(role: str) -> tuple[Ints, pa.Array]:
        columns: dict[str, Ids] = {name: getattr(raw, role) for name, raw in given.items()}
        ids = joined([Ids(ids.codes[rows[name]], ids.labels) for name, ids in columns.items()])
        numbers, codes = pd.factorize(ids.codes)
        return numbers, ids.labels.take(codes)

    (user, users), (item, items) = numbered("user"), numbered("item")
    if "valid" not in given and len(rows["train"]):
        sequence = in_order(rows["train"], given["train"].time, order)
        sequence = sequence[np.argsort(user[sequence], kind="stable")]
        part[sequence] = last_of_each(user[sequence], VALIDATION_SHARE)
    by_user = np.argsort(user, kind="stable")
    user, item, part = user[by_user], item[by_user], part[by_user]
    parts = {name: (user[part == at], item[part == at]) for at, name in enumerate(PARTS)}
    return Split(users, items, parts)
