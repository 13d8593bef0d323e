"""One epoch's batches, as RecBole forms them."""

from collections.abc import Iterator

import numpy as np
import torch
from scipy import sparse

from itemfair._arrays import Ints, is_among
from itemfair._errors import InputError
from itemfair._models.recbole.adapter import ITEM, LABEL, NEGATIVE, USER, Batch


class Batches:
    def __init__(self, train: sparse.csr_array, feeding: str, size: int) -> None:
        self.feeding, self.size = feeding, size
        self.n_users, self.n_items = train.shape
        self.user, self.item = (ids.astype(np.int64) for ids in train.nonzero())
        if feeding in ("pairs", "labels") and (np.diff(train.indptr) == self.n_items).any():
            raise InputError(
                "A user's training rows hold every item, so no negative can be drawn. "
                "Remove that user from the dataset."
            )
        self._known = np.sort(self.user * self.n_items + self.item)

    def negatives(self, random: np.random.Generator) -> Ints:
        """For each positive, a uniform draw from the items outside its user's training set."""
        drawn: Ints = np.empty_like(self.item)
        pending = np.arange(len(drawn))
        while len(pending):
            drawn[pending] = random.integers(self.n_items, size=len(pending))
            keys = self.user[pending] * self.n_items + drawn[pending]
            pending = pending[is_among(keys, self._known)]
        return drawn

    def epoch(self, random: np.random.Generator) -> Iterator[Batch]:
        if self.feeding == "users":
            for users in torch.from_numpy(random.permutation(self.n_users) + 1).split(self.size):
                yield {USER: users}
            return
        triples = np.stack([self.user, self.item, self.negatives(random)]) + 1
        shuffled = torch.from_numpy(triples.take(random.permutation(len(self.user)), axis=1))
        if self.feeding == "pairs":
            for user, item, negative in shuffled.split(self.size, dim=1):
                yield {USER: user, ITEM: item, NEGATIVE: negative}
            return
        for user, item, negative in shuffled.split(max(self.size // 2, 1), dim=1):
            label = torch.tensor([1.0, 0.0]).repeat_interleave(len(user))
            yield {USER: user.repeat(2), ITEM: torch.cat([item, negative]), LABEL: label}
