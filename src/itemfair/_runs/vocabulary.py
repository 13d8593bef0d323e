"""One numbering for the ids of several tables."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Ints
from itemfair._files.table.values import Ids


class Vocabulary:
    def __init__(self, labels: pa.Array | None = None) -> None:
        self.labels = pa.array([] if labels is None else labels).cast(pa.large_string())
        self._integers: pa.Array | None = None  # the labels, while all came so: they match faster

    def __len__(self) -> int:
        return len(self.labels)

    def __contains__(self, label: str) -> bool:
        return bool(pc.index(self.labels, label).as_py() >= 0)

    def __getitem__(self, code: int) -> str:
        return str(self.labels[int(code)].as_py())

    @property
    def are_integers(self) -> bool:
        return self._integers is not None

    def find(self, labels: pa.Array) -> Ints:
        """Each label's number, or -1."""
        return _places(labels, self.labels)

    def add(self, ids: Ids) -> Ints:
        """Each row's number. New ids are numbered on from the last."""
        if not len(self):
            self.labels, self._integers = ids.labels.cast(pa.large_string()), ids.integers
            return ids.codes.astype(np.int64)
        ours, theirs = self._integers, ids.integers
        if ours is not None and theirs is not None and ours.type == theirs.type:
            numbers = _places(theirs, ours)
            self._integers = pa.concat_arrays([ours, theirs.filter(numbers < 0)])
        else:
            numbers, self._integers = self.find(ids.labels), None
        new = numbers < 0
        numbers[new] = len(self) + np.arange(np.count_nonzero(new))
        self.labels = pa.concat_arrays([self.labels, ids.labels.filter(new)])
        return numbers.take(ids.codes)

    def texts(self, codes: Ints) -> "pd.Series[str]":
        texts: pd.Series[str] = self.labels.take(codes).to_pandas()
        return texts


def _places(labels: pa.Array, known: pa.Array) -> Ints:
    if labels.type == known.type and labels.equals(known):
        return np.arange(len(labels))
    if not len(known):
        return np.full(len(labels), -1)
    if pa.types.is_integer(known.type):
        ours, theirs = np.asarray(known), np.asarray(labels)
        lowest, highest = min(ours.min(), theirs.min()), max(ours.max(), theirs.max())
        if lowest >= 0 and highest < 4 * len(ours):  # a cell for each is quicker than hashing
            place = np.full(int(highest) + 1, -1)
            place[ours] = np.arange(len(ours))
            return place.take(theirs)
    return np.array(pc.index_in(labels, known).fill_null(-1), dtype=np.int64)


def id_order(labels: pa.Array) -> Ints:
    """Each id's place among all of them, as text. No file's order changes it.

    >>> id_order(pa.array(["9", "b", "10"])).tolist()
    [1, 2, 0]
    """
    places = np.empty(len(labels), dtype=np.int64)
    places[np.asarray(pc.sort_indices(labels))] = np.arange(len(labels))
    return places
