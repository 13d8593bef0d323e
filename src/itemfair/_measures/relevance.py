"""The six relevance measures, which the paper names in Section 5.1 and gives no equations for.

A user has r relevant items, and a hit is one of them in the top k. Each function gives every user's
score, and the measure is their mean. The examples have hits at ranks 2 and 4, r = 3 and k = 5.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from itemfair._arrays import Floats, Ints, is_among, places_in_groups
from itemfair._measures.exposure import dcg_weights
from itemfair._measures.graded import Graded, graded_ndcg
from itemfair._measures.hits import Hits, slots_holding
from itemfair._measures.lists import Lists


@dataclass(frozen=True)
class Relevant:
    """The distinct relevant (user, item) pairs, or those of each round."""

    user: Ints
    item: Ints
    round: Ints | None = None
    graded: Graded | None = None  # for NDCG_graded: every judged pair, whether relevant or not

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.user)

    @cached_property
    def users(self) -> Ints:
        """The users that relevance is averaged over."""
        return np.flatnonzero(self.sizes)


def hit_rate(hits: Hits) -> Floats:
    """HR = 1 if there is a hit, and otherwise 0.

    >>> print(hit_rate(Hits.at([2, 4], r=3, k=5)), hit_rate(Hits.at([], r=3, k=5)))
    [1.] [0.]
    """
    return hits.sum(hits.nth == 1)


def reciprocal_rank(hits: Hits) -> Floats:
    """MRR = 1 / the rank of the first hit.

    >>> print(reciprocal_rank(Hits.at([2, 4], r=3, k=5)))
    [0.5]
    """
    return hits.sum((hits.nth == 1) / hits.rank)


def precision(hits: Hits) -> Floats:
    """P = the number of hits / k.

    >>> print(precision(Hits.at([2, 4], r=3, k=5)))
    [0.4]
    """
    return hits.count() / hits.k


def average_precision(hits: Hits) -> Floats:
    """MAP = Σ the precision at each hit's rank / min(r, k).

    >>> print(average_precision(Hits.at([2, 4], r=3, k=5)).round(4))  # (1/2 + 2/4) / 3
    [0.3333]
    """
    return hits.sum(hits.nth / hits.rank) / np.minimum(hits.r, hits.k)


def recall(hits: Hits) -> Floats:
    """R = the number of hits / r.

    >>> print(recall(Hits.at([2, 4], r=3, k=5)).round(4))
    [0.6667]
    """
    return hits.count() / hits.r


def ndcg(hits: Hits) -> Floats:
    """NDCG = Σ 1 / log₂(rank + 1) over the hits / the same for min(r, k) hits at the top.

    >>> print(ndcg(Hits.at([2, 4], r=3, k=5)).round(4))  # (0.6309 + 0.4307) / (1 + 0.6309 + 0.5)
    [0.4982]
    """
    ideal_hits = np.minimum(hits.r, hits.k)
    discount = dcg_weights(int(max(hits.rank.max(initial=0), ideal_hits.max())))
    dcg, ideal_dcg = hits.sum(discount[hits.rank - 1]), np.cumsum(discount)[ideal_hits - 1]
    score: Floats = dcg / ideal_dcg
    return np.minimum(score, 1)  # a mean over rounds can round a perfect score past 1


def _find_hits(lists: Lists, relevant: Relevant, k: int) -> Hits:
    lists = lists.top(k)
    slots = slots_holding(lists, relevant.user, relevant.item)
    list_id = lists.list_id[slots]
    rounds = np.ones(max(len(relevant.sizes), len(lists.rounds)))
    rounds[: len(lists.rounds)] = np.maximum(lists.rounds_served, 1)
    return Hits(
        user=lists.owner[list_id],
        rank=lists.position[slots] + 1,
        nth=places_in_groups(list_id) + 1,
        rounds=rounds,
        judged=relevant.users,
        r=relevant.sizes[relevant.users],
        k=k,
    )


def relevance_by_user(lists: Lists, relevant: Relevant, k: int) -> dict[str, Floats]:
    """Each measure for each of `relevant.users`, as the mean over the user's rounds."""
    if relevant.round is not None and lists.round is not None:
        return _round_by_round(lists, lists.round, relevant, relevant.round, k)
    hits = _find_hits(lists, relevant, k)
    scores = {
        "HR": hit_rate(hits),
        "MRR": reciprocal_rank(hits),
        "P": precision(hits),
        "MAP": average_precision(hits),
        "R": recall(hits),
        "NDCG": ndcg(hits),
    }
    if relevant.graded is not None:
        scores["NDCG_graded"] = graded_ndcg(lists, relevant.graded, relevant.users, k)
    return scores


def _round_by_round(
    lists: Lists, round_of_list: Ints, relevant: Relevant, round_of_pair: Ints, k: int
) -> dict[str, Floats]:
    """A test case is a user in one round. Each is scored like a user, by that round's list."""
    graded = relevant.graded
    rounds = [round_of_list, round_of_pair, None if graded is None else graded.round]
    span = max(int(each.max()) for each in rounds if each is not None) + 1
    cases = np.unique(relevant.user * span + round_of_pair)

    def case_of(user: Ints, its_round: Ints) -> Ints:
        keys = user * span + its_round
        return np.where(is_among(keys, cases), np.searchsorted(cases, keys), len(cases))

    case_of_list = case_of(lists.owner, round_of_list)
    as_users = Lists(lists.list_id, lists.position, lists.item, case_of_list, lists.n_items)
    if graded is not None and graded.round is not None:
        graded = Graded(case_of(graded.user, graded.round), graded.item, graded.gain)
    pairs = Relevant(case_of(relevant.user, round_of_pair), relevant.item, graded=graded)
    by_case = relevance_by_user(as_users, pairs, k)
    user = cases // span
    cases_each = np.bincount(user)[relevant.users]
    return {
        name: np.bincount(user, values)[relevant.users] / cases_each
        for name, values in by_case.items()
    }


def relevance_scores(lists: Lists, relevant: Relevant, k: int) -> dict[str, float]:
    by_user = relevance_by_user(lists, relevant, k)
    # Sorted, so that the order of users does not reach the last digit.
    return {name: float(np.sort(values).mean()) for name, values in by_user.items()}
