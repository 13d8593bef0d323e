"""SLIM: a non-negative elastic net for each item, solved on the sparse Gram matrix.

With G = X'X and N = users + 1 (RecBole's padding row), column j minimises
w'Gw / 2 - G[j]'w + l1 * sum(w) + l2 * w'w / 2, for w >= 0 and w[j] = 0,
where l1 = N * alpha * l1_ratio and l2 = N * alpha * (1 - l1_ratio).
Nothing in G is negative, so only items with G[i, j] > l1 can get a weight.
"""

import logging
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from itemfair._arrays import Bools, Floats, Ints
from itemfair._models.kernels.compiling import allocating_kernel, helper, in_parallel
from itemfair._models.ranking.linear import Pattern, linear_scorer, pattern
from itemfair._models.ranking.top_k import Scorer
from itemfair._models.recipe import Cost, Shape

_LANES = 32  # threads take items in turns, because popular ones cluster at the start
_FIRST_SET = 32
_TOLERANCE = 1e-7  # a sweep's largest step, over the largest weight
_MOST_SWEEPS = 10_000
log = logging.getLogger(__name__)


@helper
def _descend(gram: Floats, slack: Floats, weights: Floats) -> bool:
    """Coordinate descent. `gram` includes l2, and `slack` is the negative gradient."""
    for _ in range(_MOST_SWEEPS):
        largest_step, largest_weight = 0.0, 0.0
        for at in range(len(weights)):
            step = max(slack[at] / gram[at, at], -weights[at])
            if step != 0:
                weights[at] += step
                row = gram[at]
                for other in range(len(slack)):
                    slack[other] -= step * row[other]
                largest_step = max(largest_step, abs(step))
                largest_weight = max(largest_weight, weights[at])
        if largest_step <= _TOLERANCE * largest_weight:
            return True
    return False


@helper
def _choose(slack: Floats, is_chosen: Bools, chosen: Ints, old: int) -> int:
    """Append the items that could gain most, the best first, and return how many are chosen."""
    count, limit = old, old + max(_FIRST_SET, old)
    for candidate in range(len(slack)):
        if slack[candidate] > 0 and not is_chosen[candidate]:
            place = count
            while place > old and slack[candidate] > slack[chosen[place - 1]]:
                chosen[place] = chosen[place - 1]
                place -= 1
            chosen[place] = candidate
            count = min(count + 1, limit)
    for at in range(old, count):
        is_chosen[chosen[at]] = True
    return count


@allocating_kernel
def _solve(
    gram: Pattern,
    counts: Floats,
    open_to: Pattern,
    gains: Floats,
    l2: float,
    lane: int,
    room: tuple[Ints, Ints, Bools, Floats, Floats, Floats],
    out: Floats,
) -> int:
    """Solve a lane's columns, and count those that did not converge.

    Each is solved over a working set, which takes in the items that could gain until none can.
    It is all loops, because NumPy's functions take Numba many seconds to compile.
    """
    (starts, columns), (open_starts, open_items) = gram, open_to
    place, chosen, is_chosen, slack, chosen_slack, weights = room
    unconverged = 0
    for target in range(lane, len(place), _LANES):
        span = slice(open_starts[target], open_starts[target + 1])
        items, gain = open_items[span], gains[span]
        size, count, converged = len(items), 0, True
        for at in range(size):
            place[items[at]], is_chosen[at], slack[at], weights[at] = at, False, gain[at], 0
        rows = np.empty((count, size + 1), np.float32)  # G's chosen rows, and a spare column
        while True:
            grown = _choose(slack[:size], is_chosen, chosen, count)
            if grown == count:
                break
            old_rows, rows = rows, np.empty((grown, size + 1), np.float32)
            small = np.empty((grown, grown), np.float64)
            for at in range(grown):
                source, row = items[chosen[at]], rows[at]
                for other in range(size):
                    row[other] = old_rows[at, other] if at < count else np.float32(0)
                if at >= count:
                    for entry in range(np.uint64(starts[source]), np.uint64(starts[source + 1])):
                        row[min(place[columns[entry]], np.uint32(size))] = counts[entry]
                for other in range(grown):
                    small[at, other] = row[chosen[other]]
                small[at, at] += l2
                chosen_slack[at] = slack[chosen[at]]
            count, converged = grown, _descend(small, chosen_slack[:grown], weights[:grown])
            for at in range(size):
                slack[at] = gain[at]
            for at in range(count):
                row, weight = rows[at], weights[at]
                if weight > 0:
                    slack[chosen[at]] -= l2 * weight
                    for other in range(size):
                        slack[other] -= weight * row[other]
        for at in range(count):
            out[open_starts[target] + chosen[at]] = weights[at]
        for at in range(size):
            place[items[at]] = len(place)
        unconverged += not converged
    return unconverged


def _penalties(n_users: int, point: Mapping[str, Any]) -> tuple[float, float]:
    scale = (n_users + 1) * float(point["alpha"])
    return scale * point["l1_ratio"], scale * (1 - point["l1_ratio"])


def gram_matrix(train: sparse.csr_array, l1: float) -> sparse.csr_array:
    """X'X, without the items that are too rare to get or give a weight."""
    frequent = train.copy()
    frequent.data = (np.bincount(train.indices)[train.indices] > l1).astype(np.float32)
    frequent.eliminate_zeros()
    return frequent.T.tocsr() @ frequent


def solve(gram: sparse.csr_array, l1: float, l2: float) -> sparse.csc_array:
    entries = np.flatnonzero(gram.data > np.float64(l1))
    target = np.searchsorted(gram.indptr, entries, side="right") - 1
    off_diagonal = gram.indices[entries] != target
    entries, target = entries[off_diagonal], target[off_diagonal]
    gains = gram.data[entries].astype(np.float64) - l1
    # Building the matrix sorts each column, so the result does not depend on G's own order.
    weights = sparse.csc_array((gains, (gram.indices[entries], target)), shape=gram.shape)
    out = np.zeros(weights.nnz, np.float32)
    problem, n = (pattern(gram), gram.data, pattern(weights), weights.data, l2), gram.shape[0]
    failures: list[int] = []

    def run(lane: int) -> None:
        room = (np.full(n, n, np.uint32), np.empty(n + 1, np.int64), np.empty(n, bool))
        failures.append(_solve(*problem, lane, (*room, *np.empty((3, n))), out))

    in_parallel(partial(run, lane) for lane in range(_LANES))
    if unconverged := sum(failures):
        log.warning("SLIM stopped early for %d items. A larger alpha converges.", unconverged)
    weights.data = out
    weights.eliminate_zeros()
    return weights


def fit_all(train: sparse.csr_array, points: Sequence[Mapping[str, Any]]) -> Iterator[Scorer]:
    """All points share one Gram matrix."""
    penalties = [_penalties(train.shape[0], point) for point in points]
    gram = gram_matrix(train, min(l1 for l1, _ in penalties))
    for l1, l2 in penalties:
        yield linear_scorer(train, solve(gram, l1, l2))


def cost(values: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    pairs = 3 * shape.rows**2 / shape.users  # of items within histories, allowing for skew
    return Cost(1e-8 * shape.users * shape.items + 3e-8 * pairs, 40 * min(pairs, shape.items**2))
