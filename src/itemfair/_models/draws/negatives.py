"""Negative items, drawn as RecBole draws them."""

import numpy as np
from scipy import sparse

from itemfair._arrays import Ints
from itemfair._errors import InputError
from itemfair._models.kernels.compiling import kernel
from itemfair._models.kernels.vectors import element


@kernel
def _keep_known(starts: Ints, known: Ints, users: Ints, items: Ints, rows: Ints) -> int:
    """Move to the front those `rows` whose item is known to their user, and count them."""
    count = 0
    for row in rows:
        item, low = items[row], starts[users[row]]
        size = starts[users[row] + 1] - low
        while size > 1:  # a binary search
            half = size // 2
            low += half * (element(known, low + half) <= item)
            size -= half
        if size and element(known, low) == item:
            rows[count] = row
            count += 1
    return count


class Negatives:
    """Uniform draws from the items outside each user's training set."""

    def __init__(self, train: sparse.csr_array) -> None:
        self.n_items = train.shape[1]
        if (np.diff(train.indptr) == self.n_items).any():
            raise InputError(
                "A user's training rows hold every item, so no negative can be drawn. "
                "Remove that user from the dataset."
            )
        ordered = train.sorted_indices()
        self._known = ordered.indptr.astype(np.int64), ordered.indices.astype(np.int32)

    def draw(self, users: Ints, random: np.random.RandomState) -> Ints:
        """An item for each user. Known ones are drawn again, together and in order."""
        items, pending = np.empty(len(users), np.int64), np.arange(len(users))
        while len(pending):
            items[pending] = random.randint(0, self.n_items, len(pending))
            pending = pending[: _keep_known(*self._known, users, items, pending)]
        return items
