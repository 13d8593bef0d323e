"""Scoring with sparse item-to-item weights, as ItemKNN and SLIM do."""

import math
from functools import partial

import numpy as np
from scipy import sparse

from itemfair._arrays import Floats, Ints
from itemfair._models.kernels.compiling import THREADS, in_parallel, kernel, spans
from itemfair._models.ranking.top_k import Scorer

Pattern = tuple[Ints, Ints]  # a compressed matrix's row starts and column indices


def pattern(matrix: sparse.csr_array | sparse.csc_array) -> Pattern:
    """With fixed types, so that each kernel is compiled once. Unsigned indexing is faster."""
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32)


@kernel
def _add_rows(history: Pattern, links: Pattern, weights: Floats, first: int, out: Floats) -> None:
    (history_starts, history_items), (link_starts, link_items) = history, links
    for row in range(len(out)):
        user, scores = first + row, out[row]
        for item in range(len(scores)):
            scores[item] = 0
        for entry in range(history_starts[user], history_starts[user + 1]):
            source = history_items[entry]
            for at in range(np.uint64(link_starts[source]), np.uint64(link_starts[source + 1])):
                scores[link_items[at]] += weights[at]


def linear_scorer(
    train: sparse.csr_array, weights: sparse.csc_array, summed_in: type = np.float64
) -> Scorer:
    """history @ weights. Single-precision weights, summed in double, tie in any order."""
    by_source = weights.tocsr()
    history, links, amounts = pattern(train), pattern(by_source), by_source.data
    n_items = train.shape[1]

    def scores(start: int, stop: int) -> Floats:
        out: Floats = np.empty((stop - start, n_items), summed_in)
        in_parallel(
            partial(_add_rows, history, links, amounts, start + a, out[a:b])
            for a, b in spans(len(out), math.ceil(len(out) / (4 * THREADS)))
        )
        return out

    return scores
