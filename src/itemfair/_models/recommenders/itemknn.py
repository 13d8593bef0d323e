"""ItemKNN: cosine similarity with shrinkage, each target item keeping its k best neighbours."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from itemfair._arrays import Floats, Ints, places_in_groups
from itemfair._models.kernels.compiling import helper, in_parallel, kernel, spans
from itemfair._models.ranking.linear import Pattern, linear_scorer, pattern
from itemfair._models.ranking.top_k import Scorer
from itemfair._models.recipe import Cost, Shape, TrainingSet

_LANES = 32  # threads take items in turns, because popular ones cluster at the start
_KEYS_AT_ONCE, _ITEMS_AT_ONCE = 4_000_000, 256
_LAST = 2**32 - 1


@helper
def _largest_first(keys: Ints, size: int, k: int) -> None:
    """Move the k largest of `size` distinct keys to the front. np.partition compiles slowly."""
    low, high = 0, size - 1
    while low < k <= high:
        middle = (low + high) // 2
        pivot, keys[middle], larger = keys[middle], keys[high], low
        for at in range(low, high):
            key = keys[at]
            keys[at], keys[larger] = keys[larger], key
            larger += key > pivot
        keys[high], keys[larger] = keys[larger], pivot
        if larger < k:
            low = larger + 1
        else:
            high = larger - 1


@kernel
def _best_keys(
    by_user: Pattern,
    by_item: Pattern,
    norms: Floats,
    shrink: float,
    first: int,
    lane: int,
    room: tuple[Ints, Ints, Ints],
    keys: Ints,
) -> None:
    """A key holds the similarity's bits above the item, so that larger keys are better."""
    (user_starts, user_items), (item_starts, item_users) = by_user, by_item
    together, met, found = room
    for row in range(lane, len(keys), _LANES):
        target, size = first + row, 0
        together[target] = 1  # never met, so never its own neighbour
        for user in item_users[item_starts[target] : item_starts[target + 1]]:
            for item in user_items[user_starts[user] : user_starts[user + 1]]:
                met[size] = item
                size += together[item] == 0
                together[item] += 1
        together[target] = 0
        for at in range(size):
            item = met[at]
            similarity = np.float32(together[item] / (norms[target] * norms[item] + shrink + 1e-6))
            found[at] = (np.int64(similarity.view(np.int32)) << 32) | (_LAST - np.int64(item))
            together[item] = 0
        _largest_first(found, size, keys.shape[1])
        for at in range(min(size, keys.shape[1])):
            keys[row, at] = found[at]


def neighbours(train: sparse.csr_array, k: int, shrink: float) -> sparse.csc_array:
    """Column j holds item j's neighbours, the best first; of equals, the earlier item."""
    n_items = train.shape[1]
    by_user, by_item = pattern(train), pattern(train.tocsc())
    norms = np.sqrt(np.diff(by_item[0]))
    k = min(k, n_items)
    step = max(_LANES, _KEYS_AT_ONCE // k)
    sizes, items, weights = [], [], []

    def search(first: int, lane: int, keys: Ints) -> None:
        together, met = np.zeros(n_items, np.int32), np.empty(n_items + 1, np.uint32)
        room = (together, met, np.empty(n_items, np.int64))
        _best_keys(by_user, by_item, norms, float(shrink), first, lane, room, keys)

    for first in range(0, n_items, step):
        keys = np.zeros((min(step, n_items - first), k), np.int64)
        in_parallel(partial(search, first, lane, keys) for lane in range(_LANES))
        keys.sort(axis=1)
        kept = keys[:, ::-1][keys[:, ::-1] > 0]
        sizes.append(np.count_nonzero(keys, axis=1))
        items.append((_LAST - (kept & _LAST)).astype(np.int32))
        weights.append((kept >> 32).astype(np.int32).view(np.float32))
    return _by_column(np.concatenate(weights), np.concatenate(items), np.concatenate(sizes))


def _by_column(weights: Floats, items: Ints, sizes: Ints) -> sparse.csc_array:
    starts = np.append(0, np.cumsum(sizes))
    starts = starts.astype(np.int32) if starts[-1] < 2**31 else starts
    return sparse.csc_array((weights, items, starts), shape=(len(sizes), len(sizes)))


def _first(ordered: sparse.csc_array, k: int) -> sparse.csc_array:
    sizes = np.diff(ordered.indptr)
    if sizes.max() <= k:
        return ordered
    kept = places_in_groups(np.repeat(np.arange(len(sizes)), sizes)) < k
    return _by_column(ordered.data[kept], ordered.indices[kept], np.minimum(sizes, k))


def fit_all(train: sparse.csr_array, points: Sequence[Mapping[str, Any]]) -> Iterator[Scorer]:
    """Points with the same shrinkage share one search for the largest neighbourhood."""
    found: dict[float, sparse.csc_array] = {}
    for point in points:
        shrink = point["shrink"]
        if shrink not in found:
            largest = max(other["k"] for other in points if other["shrink"] == shrink)
            found[shrink] = neighbours(train, largest, shrink)
        yield linear_scorer(train, _first(found[shrink], point["k"]))


def _published_similarities(train: sparse.csr_array, shrink: float) -> Iterator[Floats]:
    """Each item's similarity to the padding item and all others, rounded as in RecBole."""
    by_item = train.T.tocsr()
    norms = np.sqrt(np.append(0, np.diff(by_item.indptr)).astype(np.float32))
    for start, stop in spans(by_item.shape[0], _ITEMS_AT_ONCE):
        counts = np.pad((by_item[start:stop] @ train).toarray(), ((0, 0), (1, 0)))
        for target, together in enumerate(counts, start + 1):
            together[target] = 0
            yield together * (1 / (norms[target] * norms + np.float32(shrink) + np.float32(1e-6)))


def published_neighbours(train: sparse.csr_array, k: int, shrink: float) -> sparse.csc_array:
    """Of equally similar items, those that the selection of NumPy before 1.25 happened to keep."""
    items, weights = [], []
    for similarities in _published_similarities(train, shrink):
        chosen = np.flatnonzero(similarities)
        if len(chosen) > k:
            # NumPy still uses that selection for longdouble, and SIMD code for other types.
            chosen = np.argpartition(-similarities.astype(np.longdouble), k - 1)[:k]
        items.append((chosen - 1).astype(np.int32))
        weights.append(similarities[chosen])
    sizes = np.array([len(each) for each in items])
    return _by_column(np.concatenate(weights), np.concatenate(items), sizes)


def fit_all_as_published(
    data: TrainingSet, points: Sequence[Mapping[str, Any]]
) -> Iterator[Scorer]:
    """With RecBole's choice among tied neighbours, and its sums in single precision."""
    for point in points:
        weights = published_neighbours(data.matrix, point["k"], point["shrink"])
        yield linear_scorer(data.matrix, weights, summed_in=np.float32)


def cost(values: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    pairs = 3 * shape.rows**2 / shape.users  # of items within histories, allowing for skew
    return Cost(1e-8 * shape.users * shape.items + 3e-9 * pairs, 40 * min(pairs, shape.items**2))
