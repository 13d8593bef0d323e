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

    def __len__(self) -> int:
        return len(self.labels)

    def __contains__(self, label: str) -> bool:
        return bool(pc.index(self.labels, label).as_py() >= 0)

    def __getitem__(self, code: int) -> str:
        return str(self.labels[int(code)].as_py())

    def find(self, labels: pa.Array) -> Ints:
        """Each label's number, or -1."""
        if labels.type == self.labels.type and labels.equals(self.labels):
            return np.arange(len(labels))
        if not len(self):
            return np.full(len(labels), -1)
        return np.array(pc.index_in(labels, self.labels).fill_null(-1), dtype=np.int64)

    def add(self, ids: Ids) -> Ints:
        """Each row's number. New ids are numbered on from the last."""
        numbers = self.find(ids.labels)
        new = numbers < 0
        numbers[new] = len(self) + np.arange(np.count_nonzero(new))
        self.labels = pa.concat_arrays([self.labels, ids.labels.filter(new)])
        return numbers[ids.codes]

    def texts(self, codes: Ints) -> "pd.Series[str]":
        texts: pd.Series[str] = self.labels.take(codes).to_pandas()
        return texts
