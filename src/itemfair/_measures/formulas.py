"""The original fairness measures.

Each takes the exposure of the recommended items in ascending order, and the catalogue size n.
The items left out have no exposure. S is the total exposure: km for full lists.
"""

import math

import numpy as np

from itemfair._arrays import Floats

_PAIRS_AT_ONCE = 4_000_000
# Keeps two items whose cosine distance is exactly alpha similar, in spite of rounding.
_COSINE_ROUNDING = 1e-12


def jain(counts: Floats, n: int) -> float:
    """S ** 2 / (n * sum(count ** 2)).

    >>> jain(np.array([2.0, 2, 2]), 5)
    0.6
    """
    return float(counts.sum() ** 2 / (n * np.square(counts).sum()))


def qf(counts: Floats, n: int) -> float:
    """The share of items that are recommended at all: |R| / n."""
    return len(counts) / n


def entropy(counts: Floats, n: int) -> float:
    """-sum(p * ln(p)) over the recommended items, with p = count / S.

    Computed as ln|R| less the divergence from even counts, which is then exactly 0 for them.
    """
    total = counts.sum()
    divergence = (counts * np.log(counts * len(counts) / total)).sum() / total
    return math.log(len(counts)) - float(divergence)


def fsat(counts: Floats, n: int) -> float:
    """The share of items recommended at least floor(S / n) times."""
    share = int(counts.sum()) // n
    return int(np.count_nonzero(counts >= share)) / n if share else 1.0


def gini(exposure: Floats, n: int) -> float:
    """sum((2j - n - 1) * exposure_j) / (n * S), over all n items in ascending order.

    Computed from the gaps between neighbours, so that no terms cancel.

    >>> gini(np.array([1.0, 3]), 4)
    0.625
    """
    above = np.arange(len(exposure), 0, -1, dtype=np.float64)
    gaps = exposure.copy()
    gaps[1:] -= exposure[:-1]
    return float((gaps * above * (n - above)).sum() / (n * exposure.sum()))


def variance(exposure: Floats, n: int) -> float:
    """sum((exposure - S / n) ** 2) / n: AI-D, when exposure is the mean over users."""
    if len(exposure) == n and exposure[0] == exposure[-1]:
        return 0.0  # the mean of equal values can be off in its last digit
    mean = exposure.sum() / n
    return float((np.square(exposure - mean).sum() + (n - len(exposure)) * mean**2) / n)


def vocd(counts: Floats, beta: float) -> float:
    """The mean of max(1 - smaller count / larger count - beta, 0) over all pairs of items.

    >>> vocd(np.array([1.0, 2]), beta=0)
    0.5
    """
    pairs = len(counts) * (len(counts) - 1) // 2
    if not pairs:
        return math.nan
    allowed = (1 - beta) * counts
    # Without beta, equal counts add nothing, so every earlier item may be taken.
    violators = np.searchsorted(counts, allowed) if beta else np.arange(len(counts))
    their_total = np.concatenate(([0.0], np.cumsum(counts)))[violators]
    return float(((violators * allowed - their_total) / counts).sum() / pairs)


def vocd_of_similar(counts: Floats, directions: Floats, alpha: float, beta: float) -> float:
    """VoCD over the pairs whose unit vectors lie within cosine distance alpha."""
    violation, pairs = 0.0, 0
    step = max(1, _PAIRS_AT_ONCE // len(counts))
    for start in range(0, len(counts), step):
        stop = start + step
        distance = 1 - directions[start:stop] @ directions[:stop].T
        similar = np.tril(distance <= alpha + _COSINE_ROUNDING, start - 1)
        excess = 1 - beta - counts[:stop] / counts[start:stop, None]
        violation += float(np.maximum(excess[similar], 0).sum())
        pairs += int(np.count_nonzero(similar))
    return violation / pairs if pairs else math.nan
