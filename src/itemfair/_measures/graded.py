"""NDCG with graded relevance. It is no part of the paper, whose relevance is binary."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from itemfair._arrays import Floats, Ints, places_in_groups
from itemfair._measures.exposure import dcg_weights
from itemfair._measures.lists import Lists

GAINS: dict[str, Callable[[Floats], Floats]] = {
    "linear": lambda grade: grade,
    "exponential": lambda grade: np.exp2(grade) - 1,
}
# The highest grades, whose gain is about 2¹⁰⁰⁰. A list's sum of higher ones could overflow.
HIGHEST_GRADE = {"linear": 1e300, "exponential": 1000}


@dataclass(frozen=True)
class Graded:
    """The distinct (user, item) pairs, or those of each round, by user and with their gains."""

    user: Ints
    item: Ints
    gain: Floats
    round: Ints | None = None


def _gain_of_slots(lists: Lists, graded: Graded) -> Floats:
    span = int(max(lists.item.max(initial=0), graded.item.max(initial=0))) + 1
    pairs, slots = graded.user * span + graded.item, lists.user * span + lists.item
    order = np.argsort(pairs)
    nearest = order.take(np.searchsorted(pairs[order], slots), mode="clip")
    return np.where(pairs[nearest] == slots, graded.gain[nearest], 0)


def graded_ndcg(lists: Lists, graded: Graded, users: Ints, k: int) -> Floats:
    """Σ gain / log₂(rank + 1) over the top k / the same for the user's k highest gains.

    It is given for each of `users`, as the mean over their lists. Without any gain it is 0.

    >>> graded = Graded(np.array([0, 0]), np.array([4, 7]), gain=np.array([1.0, 3.0]))
    >>> lists = Lists.from_matrix(np.array([[4, 7]]), n_items=9)
    >>> print(graded_ndcg(lists, graded, np.array([0]), k=2).round(4))  # 2.8928 / 3.6309
    [0.7967]
    """
    lists = lists.top(k)
    n_users = max(users.max() + 1, len(lists.rounds))
    best_first = np.lexsort((-graded.gain, graded.user))
    place = places_in_groups(graded.user[best_first])
    ideal, place = best_first[place < k], place[place < k]
    discount = dcg_weights(max(len(lists.depth), place.max() + 1))

    terms = _gain_of_slots(lists, graded) * discount[lists.position]
    dcg = np.bincount(lists.user, terms / lists.rounds_served[lists.user], n_users)[users]
    best = np.bincount(graded.user[ideal], graded.gain[ideal] * discount[place], n_users)[users]
    score: Floats = dcg / np.where(best > 0, best, 1)
    return np.minimum(score, 1)  # a mean over rounds can round a perfect score past 1
