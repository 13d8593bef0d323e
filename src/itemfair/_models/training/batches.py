"""One epoch's batches, as RecBole forms them. Their ids are RecBole's, which start at 1."""

from collections.abc import Iterator

import numpy as np
import torch

from itemfair._arrays import Ints
from itemfair._models.draws.negatives import Negatives
from itemfair._models.draws.source import Draws
from itemfair._models.kernels.compiling import spans
from itemfair._models.recbole.adapter import ITEM, LABEL, NEGATIVE, USER, Batch
from itemfair._models.recipe import TrainingSet


def _tensors(columns: dict[str, Ints]) -> Batch:
    return {name: torch.from_numpy(values) for name, values in columns.items()}


class Batches:
    def __init__(self, data: TrainingSet, feeding: str, size: int, draws: Draws) -> None:
        self.data, self.feeding, self.size, self.draws = data, feeding, size, draws
        if feeding in ("pairs", "labels"):
            self._negatives = Negatives(data.matrix)
        # Of the rows, or of the users with the padding one. Each epoch shuffles the last one's.
        self.order = np.arange(data.matrix.shape[0] + 1 if feeding == "users" else len(data.user))

    def epoch(self) -> Iterator[Batch]:
        self.order = self.order[self.draws.permutation(len(self.order))]
        if self.feeding == "users":
            for start, stop in spans(len(self.order), self.size):
                yield _tensors({USER: self.order[start:stop]})
            return
        users, items = self.data.user[self.order], self.data.item[self.order]
        positives = self.size if self.feeding == "pairs" else max(self.size // 2, 1)
        for start, stop in spans(len(users), positives):
            negatives = self._negatives.draw(users[start:stop], self.draws.numpy)
            yield self._batch(users[start:stop] + 1, items[start:stop] + 1, negatives + 1)

    def _batch(self, users: Ints, items: Ints, negatives: Ints) -> Batch:
        if self.feeding == "pairs":
            return _tensors({USER: users, ITEM: items, NEGATIVE: negatives})
        labels = np.repeat(np.array([1, 0], np.float32), len(users))
        return _tensors({USER: np.tile(users, 2), ITEM: np.append(items, negatives), LABEL: labels})
