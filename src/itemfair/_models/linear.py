"""Scoring with sparse item-to-item weights, as ItemKNN and SLIM do."""

import numpy as np
from numba import njit, prange
from scipy import sparse

from itemfair._arrays import Floats, Ints
from itemfair._models.ranking import Scorer

Pattern = tuple[Ints, Ints]  # a compressed matrix's row starts and column indices


def pattern(matrix: sparse.csr_array | sparse.csc_array) -> Pattern:
    """With fixed types, so that each kernel is compiled once. Unsigned indexing is faster."""
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32)


@njit(cache=True, parallel=True)
def _add_rows(history: Pattern, links: Pattern, weights: Floats, first: int, out: Floats) -> None:
    (history_starts, history_items), (link_starts, link_items) = history, links
    for row in prange(len(out)):
        user, scores = first + np.int64(row), out[row]
        scores[:] = 0
        for source in history_items[history_starts[user] : history_starts[user + 1]]:
            start, stop = link_starts[source], link_starts[source + 1]
            targets, amounts = link_items[start:stop], weights[start:stop]
            for at in range(len(targets)):
                scores[targets[at]] += amounts[at]


def linear_scorer(train: sparse.csr_array, weights: sparse.csc_array) -> Scorer:
    """history @ weights. Single-precision weights, summed in double, tie in any order."""
    by_source = weights.tocsr()
    history, links, amounts = pattern(train), pattern(by_source), by_source.data
    n_items = train.shape[1]

    def scores(start: int, stop: int) -> Floats:
        out = np.empty((stop - start, n_items))
        _add_rows(history, links, amounts, start, out)
        return out

    return scores
