"""A split dataset, and its folder of Parquet files."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from itemfair._arrays import Floats, Ints
from itemfair._files.writing.atomic import replacing

if TYPE_CHECKING:
    from scipy import sparse

PARTS = ("train", "valid", "test")
_USER_ORDER = "user_order.parquet"


@dataclass(frozen=True)
class Split:
    """Users and items are numbered in the order in which the filtered file first names them.

    Each part is ordered by user. A user or an item may be absent from any of the parts.
    `user_order` has the users as they first came once the rows were shuffled or sorted by time.
    """

    users: pa.Array
    items: pa.Array
    parts: dict[str, tuple[Ints, Ints]]
    user_order: Ints | None = None

    def training_rows(self) -> tuple[Ints, Ints]:
        """Users and items in RecBole's order, from which a training's draws start."""
        user, item = self.parts["train"]
        turn = user if self.user_order is None else np.argsort(self.user_order)[user]
        rows = np.argsort(turn, kind="stable")
        return user[rows].astype(np.int64), item[rows].astype(np.int64)

    def matrix(self, *parts: str) -> "sparse.csr_array":
        from scipy import sparse  # most jobs need none, and it is a quarter of their start

        user, item = np.concatenate([self.parts[part] for part in parts], axis=1)
        shape = (len(self.users), len(self.items))
        matrix = sparse.csr_array((np.ones(len(user), np.float32), (user, item)), shape=shape)
        matrix.data[:] = 1  # the parts of a given split may share a pair
        return matrix


def _write(path: str | Path, **columns: pa.Array | Ints | Floats) -> None:
    with replacing(path) as temporary:
        pq.write_table(pa.table(columns), temporary)


def write_split(folder: Path, split: Split) -> None:
    _write(folder / "users.parquet", user=split.users)
    _write(folder / "items.parquet", item=split.items)
    order = np.arange(len(split.users)) if split.user_order is None else split.user_order
    _write(folder / _USER_ORDER, user=split.users.take(order))
    for part, (user, item) in split.parts.items():
        _write(folder / f"{part}.parquet", user=split.users.take(user), item=split.items.take(item))


def _numbers(column: pa.ChunkedArray, labels: pa.Array) -> Ints:
    return np.asarray(pc.index_in(column, labels), dtype=np.int64)


def read_split(folder: Path) -> Split:
    tables = {
        name: pq.ParquetFile(folder / f"{name}.parquet").read()
        for name in ("users", "items", *PARTS)
    }
    users, items = (tables[name][0].combine_chunks() for name in ("users", "items"))
    parts = {
        part: (_numbers(tables[part]["user"], users), _numbers(tables[part]["item"], items))
        for part in PARTS
    }
    if not (folder / _USER_ORDER).exists():  # a split from before version 0.3
        return Split(users, items, parts)
    order = pq.ParquetFile(folder / _USER_ORDER).read()["user"]
    return Split(users, items, parts, _numbers(order, users))


@dataclass(frozen=True)
class StoredRun:
    """A run on a split, one entry a slot, ordered by user and rank."""

    user: Ints
    item: Ints
    rank: Ints
    score: Floats


def write_run(path: str | Path, run: StoredRun, split: Split) -> None:
    user, item = split.users.take(run.user), split.items.take(run.item)
    _write(path, user=user, item=item, rank=run.rank, score=run.score)


def read_run(path: str | Path, split: Split) -> StoredRun:
    table = pq.ParquetFile(path).read()
    user, item = _numbers(table["user"], split.users), _numbers(table["item"], split.items)
    return StoredRun(user, item, table["rank"].to_numpy(), table["score"].to_numpy())
