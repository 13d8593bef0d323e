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
    def __init__(
        self, data: TrainingSet, feeding: str, size: int, draws: Draws, negatives_each: int = 1
    ) -> None:
        self.data, self.feeding, self.size, self.draws = data, feeding, size, draws
        self.negatives_each = negatives_each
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
        rows_each = self.negatives_each + (self.feeding == "labels")
        for start, stop in spans(len(users), max(self.size // rows_each, 1)):
            yield self._batch(users[start:stop], items[start:stop])

    def _batch(self, users: Ints, items: Ints) -> Batch:
        repeated = np.tile(users, self.negatives_each)
        negatives = self._negatives.draw(repeated, self.draws.numpy)
        if self.feeding == "pairs":
            liked = np.tile(items, self.negatives_each)
            return _tensors({USER: repeated + 1, ITEM: liked + 1, NEGATIVE: negatives + 1})
        labels = np.repeat(np.array([1, 0], np.float32), [len(users), len(negatives)])
        users, items = np.append(users, repeated), np.append(items, negatives)
        return _tensors({USER: users + 1, ITEM: items + 1, LABEL: labels})
