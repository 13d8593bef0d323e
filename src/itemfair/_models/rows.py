"""CPU kernels over the rows of embedding tables."""

import numpy as np
from numba import njit, prange

from itemfair._arrays import Floats, Ints

_LANES = 64  # threads take rows in turns, because busy rows cluster


@njit(cache=True)
def group_by(targets: Ints, n_rows: int) -> tuple[Ints, Ints]:
    """A counting sort: where each row's entries start, and the entries in that order."""
    starts = np.zeros(n_rows + 1, np.int64)
    for target in targets:
        starts[target + 1] += 1
    starts = np.cumsum(starts)
    free, order = starts.copy(), np.empty(len(targets), np.int64)
    for entry, target in enumerate(targets):
        order[free[target]] = entry
        free[target] += 1
    return starts, order


@njit(cache=True, parallel=True, fastmath=True)
def combine_rows(starts: Ints, sources: Ints, weights: Floats, table: Floats, out: Floats) -> None:
    """out = sparse @ table, for a sparse matrix in compressed rows."""
    for lane in prange(_LANES):
        for row in range(lane, len(out), _LANES):
            total = out[row]
            total[:] = 0
            entry, stop = starts[row], starts[row + 1]
            while entry < stop:  # two at a time, which halves the stores
                second = min(entry + 1, stop - 1)
                a, b = table[sources[entry]], table[sources[second]]
                weight_a = weights[entry]
                weight_b = weights[second] if second > entry else np.float32(0)
                for column in range(len(total)):
                    total[column] += weight_a * a[column] + weight_b * b[column]
                entry += 2


def scatter_rows(targets: Ints, sources: Ints, weights: Floats, table: Floats, out: Floats) -> None:
    """Set each row of `out` to the sum of weight * table[source] over its entries."""
    starts, order = group_by(targets, len(out))
    combine_rows(starts, sources[order], weights[order].astype(np.float32), table, out)
