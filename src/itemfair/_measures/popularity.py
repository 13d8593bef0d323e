"""Popularity bias. An item's popularity is the number of users who have it among their seen items.

Each measure gives every item a value, and is the mean over users of the mean over a user's slots.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._measures.lists import Lists


@dataclass(frozen=True)
class Popularity:
    """
    >>> popularity = Popularity(np.array([4, 2, 1, 0]), n_users=4, n_items=4, tail=0.5)
    >>> popularity.scores(Lists.from_matrix(np.array([[0, 1], [1, 2]]), n_items=4))
    {'ARP': 2.25, 'APLT': 0.25, 'Novelty': 1.0}
    """

    of_items: Ints  # it covers every recommended item; the catalogue's others may be left out
    n_users: int  # who have seen anything
    n_items: int
    tail: float  # the share of the catalogue that the long tail holds, before ties

    @cached_property
    def tail_limit(self) -> int:
        """The highest popularity in the long tail: that of its last item, or -1 if it has none."""
        size = math.floor(round(self.tail * self.n_items, 6))
        ever_seen = np.sort(self.of_items[self.of_items > 0])
        never_seen = self.n_items - len(ever_seen)
        if size <= never_seen:
            return 0 if size else -1
        return int(ever_seen[size - never_seen - 1])

    @property
    def tail_size(self) -> int:
        if self.tail_limit < 0:
            return 0
        return self.n_items - int((self.of_items > self.tail_limit).sum())

    def by_user(self, lists: Lists) -> dict[str, Floats]:
        """Each user's means, which are 0 for a user without a list."""
        popularity, user, n_users = self.of_items[lists.item], lists.user, len(lists.rounds)
        values = {
            "ARP": popularity,
            "APLT": popularity <= self.tail_limit,
            "Novelty": np.log2(self.n_users / np.maximum(popularity, 1)),
        }
        slots = np.maximum(np.bincount(user, minlength=n_users), 1)
        return {name: np.bincount(user, value, n_users) / slots for name, value in values.items()}

    def scores(self, lists: Lists) -> dict[str, float]:
        """Of lists that are already cut at k."""
        served = lists.rounds > 0
        # Sorted, so that the order of users does not reach the last digit.
        return {
            name: float(np.sort(means[served]).mean()) if served.any() else math.nan
            for name, means in self.by_user(lists).items()
        }
