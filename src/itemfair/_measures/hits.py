"""Where lists hold relevant items. This is the fast path under `relevance.py`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from itemfair._arrays import Bools, Floats, Ints
from itemfair._measures.lists import Lists


@dataclass(frozen=True)
class Hits:
    """The slots in the top k that hold a relevant item, for all users at once."""

    user: Ints  # of each hit
    rank: Ints  # of each hit, from 1
    nth: Ints  # of each hit: 1 for the first in its list, 2 for the second
    rounds: Floats  # of each user, and at least 1
    judged: Ints  # the users who have a relevant item
    r: Ints  # how many each of those has
    k: int

    @classmethod
    def at(cls, ranks: Sequence[int], r: int, k: int) -> Self:
        """Those of a single list, for working an example."""
        nth = np.arange(1, len(ranks) + 1)
        return cls(0 * nth, np.array(ranks, int), nth, np.ones(1), np.array([0]), np.array([r]), k)

    def sum(self, term: Floats | Bools) -> Floats:
        """For each judged user, the sum of a term for each hit, as the mean over their rounds."""
        return (np.bincount(self.user, term, len(self.rounds)) / self.rounds)[self.judged]

    def count(self) -> Floats:
        return self.sum(np.ones(len(self.user)))


def slots_holding(lists: Lists, user: Ints, item: Ints) -> Ints:
    """The slots that hold one of these (user, item) pairs, in order."""
    if not len(user) or not len(lists.item):
        return np.empty(0, np.int64)
    shape = max(user.max(), lists.owner.max()) + 1, max(item.max(), lists.item.max()) + 1
    is_pair = sparse.csr_array((np.ones(len(user), bool), (user, item)), shape)
    return np.flatnonzero(is_pair[np.repeat(lists.owner, lists.lengths), lists.item])
