"""Top-k lists over the whole catalogue, a block of users at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from itemfair._arrays import Floats, Ints, is_among
from itemfair._models.kernels.compiling import THREADS, helper, in_parallel, kernel, spans
from itemfair._models.kernels.vectors import element
from itemfair._models.recipe import Diverged

# Scores for the users from start to stop, a row each. Ranking may overwrite them.
Scorer: TypeAlias = Callable[[int, int], Floats]
Ranking: TypeAlias = tuple[Ints, Floats]  # users x depth; item -1 fills a short list

VALIDATION_K = 10
_CELLS_AT_ONCE = 2_000_000
_FEWEST_USERS = 64  # below this, matrix products are bound by memory
_BLOCK_USERS, _BLOCK_ITEMS, _FIRST_ITEMS = 1024, 384, 64
_USERS_TOGETHER = 24  # whose held-out items are scored as one block


@dataclass(frozen=True)
class BlockScorer:
    """A scorer that can also score any users against any items, from any thread.

    A score must be the same to the bit in whichever block it is asked for.
    """

    block: Callable[[Ints, Ints], Floats]
    n_items: int

    def __call__(self, start: int, stop: int) -> Floats:
        users, out = np.arange(start, stop), np.empty((stop - start, self.n_items), np.float32)

        def fill(first: int, last: int) -> None:
            out[:, first:last] = self.block(users, np.arange(first, last))

        in_parallel(partial(fill, *span) for span in spans(self.n_items, _BLOCK_ITEMS))
        return out


@helper
def _priority(tie_seed: int, user: Any, item: int) -> int:
    """Among equal scores the higher priority wins: the earlier item, or a seeded draw."""
    if tie_seed < 0:
        return -item
    mixed = np.uint64(tie_seed)
    for part in (user, item):  # SplitMix64's finaliser
        mixed = (mixed ^ np.uint64(part)) + np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        mixed ^= mixed >> np.uint64(31)
    return int(np.int64(mixed >> np.uint64(1)))


@kernel
def _select(
    scores: Floats,
    users: Ints,
    items: Ints,
    first_place: int,
    seen: tuple[Ints, Ints],
    tie_seed: int,
    ranking: Ranking,
) -> bool:
    """Merge a block into the ranking, and say whether all its scores were numbers.

    `items` lie from `first_place` on in some order of the catalogue, and `seen` holds such places.
    """
    (seen_starts, seen_places), (top_items, top_scores) = seen, ranking
    last, width = top_items.shape[1] - 1, len(items)
    for row in range(len(users)):
        user = users[row]
        for at in range(seen_starts[user], seen_starts[user + 1]):
            column = element(seen_places, at) - first_place
            if 0 <= column < width:
                scores[row, column] = -np.inf
        chosen, best = top_items[user], top_scores[user]
        lowest, last_item = best[last], chosen[last]
        for column in range(width):
            value = element(scores, row * width + column)
            if value < lowest or value == -np.inf:
                continue
            item = items[column]
            if value == lowest and tie_seed < 0 and item > last_item:
                continue
            if value != value:
                return False
            priority, place = _priority(tie_seed, user, item), last + 1
            while place > 0 and value >= best[place - 1]:
                rival = chosen[place - 1]
                if value == best[place - 1] and priority <= _priority(tie_seed, user, rival):
                    break
                place -= 1
                if place < last:
                    chosen[place + 1], best[place + 1] = rival, best[place]
            if place <= last:
                chosen[place], best[place] = item, value
                lowest, last_item = best[last], chosen[last]
    return True


def _merge(*arguments: Any) -> None:
    if not _select(*arguments):
        raise Diverged(
            "The model gives scores that are NaN. Lower its `learning_rate`, "
            "or check its other hyperparameters."
        )


def _empty_ranking(n_users: int, depth: int) -> Ranking:
    return np.full((n_users, depth), -1), np.full((n_users, depth), -np.inf)


def rank(
    scorer: Scorer, seen: sparse.csr_array, depth: int, tie_seeds: tuple[int, ...] = (-1,)
) -> list[Ranking]:
    """A ranking of the unseen items for each tie seed. With seed -1 the earlier item wins."""
    n_users, n_items = seen.shape
    rankings = [_empty_ranking(n_users, depth) for _ in tie_seeds]
    known, items = (seen.indptr.astype(np.int64), seen.indices.astype(np.int64)), np.arange(n_items)
    for start, stop in spans(n_users, max(_FEWEST_USERS, _CELLS_AT_ONCE // n_items)):
        scores, users = np.ascontiguousarray(scorer(start, stop)), np.arange(start, stop)
        in_parallel(
            partial(_merge, scores[a:b], users[a:b], items, 0, known, tie_seed, ranking)
            for tie_seed, ranking in zip(tie_seeds, rankings, strict=True)
            for a, b in spans(len(users), math.ceil(len(users) / THREADS))
        )
    return rankings


def _best_held_out(scorer: BlockScorer, valid: sparse.csr_array, users: Ints) -> Floats:
    held_out = valid[users]
    starts, items = held_out.indptr, held_out.indices.astype(np.int64)
    owners = np.repeat(np.arange(len(users)), np.diff(starts))
    own = np.empty(len(items))
    for first, stop in spans(len(users), _USERS_TOGETHER):
        entries = slice(starts[first], starts[stop])
        scores = scorer.block(users[first:stop], items[entries])
        own[entries] = scores[owners[entries] - first, np.arange(scores.shape[1])]
    best: Floats = np.maximum.reduceat(own, starts[:-1])
    return best


def _lists_that_hit(scorer: BlockScorer, train: sparse.csr_array, valid: sparse.csr_array) -> Ints:
    """Each top ten that holds a held-out item. Other users get some list that holds none.

    Items are scored with the most popular first, and a user is dropped once ten of them beat all
    that user's held-out items. On sparse data, that soon leaves few users.
    """
    order = np.argsort(-np.bincount(train.indices, minlength=scorer.n_items), kind="stable")
    seen = train.indptr.astype(np.int64), np.argsort(order)[train.indices]
    ranking = lists, scores = _empty_ranking(train.shape[0], VALIDATION_K)

    def scan(users: Ints) -> None:
        to_beat, first = _best_held_out(scorer, valid, users), 0
        while first < len(order) and len(users):
            items = order[first : first + min(max(first, _FIRST_ITEMS), _BLOCK_ITEMS)]
            for some in np.array_split(users, math.ceil(len(users) / _BLOCK_USERS)):
                _merge(scorer.block(some, items), some, items, first, seen, -1, ranking)
            is_open = ~(scores[users, -1] > to_beat)
            users, to_beat, first = users[is_open], to_beat[is_open], first + len(items)

    judged = np.flatnonzero(np.diff(valid.indptr))
    in_parallel(
        partial(scan, judged[at::THREADS].copy()) for at in range(min(THREADS, len(judged)))
    )
    return lists


def validation_ndcg(scorer: Scorer, train: sparse.csr_array, valid: sparse.csr_array) -> float:
    """NDCG@10. Kept apart from the measures, so that editing those retrains nothing."""
    if not valid.nnz:
        return math.nan
    if isinstance(scorer, BlockScorer):
        items = _lists_that_hit(scorer, train, valid)
    else:
        ((items, _),) = rank(scorer, train, VALIDATION_K)
    n_users, n_items = valid.shape
    sizes = np.diff(valid.indptr)
    wanted = np.sort(np.repeat(np.arange(n_users), sizes) * n_items + valid.indices)
    hits = is_among(np.arange(n_users)[:, None] * n_items + items, wanted) & (items >= 0)
    discount = 1 / np.log2(np.arange(2, VALIDATION_K + 2))
    ideal = np.cumsum(discount)[np.minimum(sizes, VALIDATION_K) - 1]
    return float(((hits * discount).sum(axis=1) / ideal)[sizes > 0].mean())
