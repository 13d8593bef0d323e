"""The problem's data for a test set: the allowed pairs A, the lengths k[u] and the gains g."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from itemfair._arrays import Floats, Ints, is_among
from itemfair._measures.exposure import dcg_weights
from itemfair._measures.relevance import Relevant


@dataclass(frozen=True)
class Problem:
    """m test users and `width` items, both numbered from 0. A pair is user * width + item.

    The items stand for a catalogue of `n_items`, less any that no lists could need.
    """

    relevant: Relevant  # an item from `width` up lies outside the catalogue
    seen: Ints  # sorted pairs
    width: int
    n_items: int
    k: int

    @classmethod
    def of(cls, relevant: Relevant, seen: tuple[Ints, Ints], n_items: int, k: int) -> "Problem":
        """From any numbering in which the items from `n_items` up lie outside the catalogue."""
        user = np.searchsorted(relevant.users, relevant.user)
        kept = is_among(seen[0], relevant.users) & (seen[1] < n_items)
        seen_user, seen_item = np.searchsorted(relevant.users, seen[0][kept]), seen[1][kept]
        inside = relevant.item < n_items
        named = np.union1d(relevant.item[inside], seen_item)
        # Items that no one likes or has seen are all alike, and one for each slot is enough.
        width = min(n_items, len(named) + k * len(relevant.users))
        item = np.where(inside, np.searchsorted(named, relevant.item), width)
        pairs = np.unique(seen_user * width + np.searchsorted(named, seen_item))
        return cls(Relevant(user, item), pairs, width, n_items, k)

    @property
    def m(self) -> int:
        return len(self.relevant.sizes)

    @cached_property
    def lengths(self) -> Ints:
        """k, or all of a user's unseen items if those are fewer."""
        unseen = self.width - np.bincount(self.seen // self.width, minlength=self.m)
        return np.minimum(unseen, self.k)

    @cached_property
    def hittable(self) -> Ints:
        """The relevant pairs that a list may hold, sorted."""
        pairs = self.relevant.user * self.width + self.relevant.item
        pairs = np.sort(pairs[self.relevant.item < self.width])
        return pairs[~is_among(pairs, self.seen)]


def hit_gains(measure: str, earlier: Ints, sizes: Ints, k: int) -> Floats:
    """g: what a hit adds to its user's score, under `earlier` hits that fill the ranks above it."""
    ideal = np.minimum(sizes, k)
    discount, first = dcg_weights(int(ideal.max(initial=1))), (earlier == 0).astype(float)
    gains: dict[str, Floats] = {
        "HR": first,
        "MRR": first,
        "P": np.full(len(sizes), 1 / k),
        "MAP": 1 / ideal,
        "R": 1 / sizes,
        "NDCG": discount[earlier] / np.cumsum(discount)[ideal - 1],
    }
    return gains[measure]
