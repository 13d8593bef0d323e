"""The six relevance measures, for binary relevance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from itemfair._arrays import Floats, Ints, is_among, places_in_groups
from itemfair._measures.exposure import dcg_weights
from itemfair._measures.lists import Lists


@dataclass(frozen=True)
class Relevant:
    """The distinct relevant (user, item) pairs."""

    user: Ints
    item: Ints

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.user)

    @cached_property
    def users(self) -> Ints:
        """The users that relevance is averaged over."""
        return np.flatnonzero(self.sizes)


def relevance_by_user(lists: Lists, relevant: Relevant, k: int) -> dict[str, Floats]:
    """Each measure for each of `relevant.users`, as the mean over the user's rounds.

    With h hits in the top k and r relevant items: HR = [h > 0], MRR = 1 / first hit's rank,
    P = h / k, R = h / r, AP = sum(precision at each hit) / min(r, k), and
    NDCG = sum(1 / log2(rank + 1) at each hit) / the same for min(r, k) hits at the top.
    """
    lists = lists.top(k)
    span = int(max(lists.item.max(initial=0), relevant.item.max())) + 1
    wanted = np.sort(relevant.user.astype(np.int64) * span + relevant.item)
    hit = np.flatnonzero(is_among(lists.user.astype(np.int64) * span + lists.item, wanted))
    user, rank = lists.owner[lists.list_id[hit]], lists.position[hit] + 1
    nth = places_in_groups(lists.list_id[hit]) + 1

    n_users = max(len(relevant.sizes), len(lists.rounds))
    rounds = np.ones(n_users)
    rounds[: len(lists.rounds)] = np.maximum(lists.rounds, 1)

    def total(gain: Floats) -> Floats:
        return (np.bincount(user, gain, n_users) / rounds)[relevant.users]

    sizes = relevant.sizes[relevant.users]
    ideal = np.minimum(sizes, k)
    discount = dcg_weights(max(len(lists.depth), int(ideal.max())))
    hits = total(np.ones(len(hit)))
    return {
        "HR": total((nth == 1).astype(float)),
        "MRR": total((nth == 1) / rank),
        "P": hits / k,
        "MAP": total(nth / rank) / ideal,
        "R": hits / sizes,
        # Summing over rounds can round a perfect score up past 1.
        "NDCG": np.minimum(total(discount[rank - 1]) / np.cumsum(discount)[ideal - 1], 1),
    }


def relevance_scores(lists: Lists, relevant: Relevant, k: int) -> dict[str, float]:
    by_user = relevance_by_user(lists, relevant, k)
    # Sorted, so that the order of users does not reach the last digit.
    return {name: float(np.sort(values).mean()) for name, values in by_user.items()}
