"""The original fairness measures.

Each takes the exposure of the recommended items, and the catalogue size n. The items left out have
no exposure. S is the total exposure: km for full lists. Many runs can be given, a row each.
"""

import math
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from itemfair._arrays import Bools, Floats, Ints

Score: TypeAlias = Any  # a float, or an array with one for each run

_PAIRS_AT_ONCE = 4_000_000
# Keeps two items whose cosine distance is exactly alpha similar, in spite of rounding.
_COSINE_ROUNDING = 1e-12
_log = np.vectorize(math.log, [float])  # NumPy's own rounds differently on some processors


@dataclass(frozen=True)
class Tally:
    """The counts above 0 that occur, in ascending order, and how many items have each."""

    counts: Floats
    items: Floats

    @classmethod
    def of(cls, counts: Ints) -> Self:
        """
        >>> Tally.of(np.array([[5, 0, 5], [1, 5, 0]]))
        Tally(counts=array([1., 5.]), items=array([[0., 2.],
               [1., 1.]]))
        """
        runs, width = counts.shape[:-1], int(counts.max()) + 1
        starts = width * np.arange(math.prod(runs)).reshape(*runs, 1)
        items = np.bincount((counts + starts).ravel(), minlength=starts.size * width)
        occurring = np.flatnonzero(items.reshape(-1, width)[:, 1:].any(axis=0)) + 1
        return cls(occurring.astype(float), items.reshape(*runs, -1)[..., occurring].astype(float))

    def sum_of(self, values: Floats | Bools | int) -> Floats:
        """Over the recommended items, given a whole number for each count."""
        return np.asarray((self.items * values).sum(-1))

    def itemwise_sum(self, values: Floats) -> Floats:
        """For fractions, so that a run's sum rounds the same way whichever runs are beside it."""
        rows = zip(np.atleast_2d(values), np.atleast_2d(self.items).astype(int), strict=True)
        return np.reshape([terms.repeat(items).sum() for terms, items in rows], values.shape[:-1])


def _plain(score: Any) -> Score:
    return score if np.ndim(score) else float(score)


def jain(tally: Tally, n: int) -> Score:
    """S ** 2 / (n * sum(count ** 2)).

    >>> jain(Tally.of(np.array([2, 2, 2])), 5)
    0.6
    """
    return _plain(tally.sum_of(tally.counts) ** 2 / (n * tally.sum_of(tally.counts**2)))


def qf(tally: Tally, n: int) -> Score:
    """The share of items that are recommended at all: |R| / n."""
    return _plain(tally.sum_of(1) / n)


def entropy(tally: Tally, n: int) -> Score:
    """-sum(p * ln(p)) over the recommended items, with p = count / S.

    Computed as ln|R| less the divergence from even counts, which is then exactly 0 for them.
    """
    size, total = tally.sum_of(1), tally.sum_of(tally.counts)
    over_mean = tally.counts * size[..., None] / total[..., None]
    return _plain(_log(size) - tally.itemwise_sum(tally.counts * np.log(over_mean)) / total)


def fsat(tally: Tally, n: int) -> Score:
    """The share of items recommended at least floor(S / n) times."""
    share = tally.sum_of(tally.counts) // n
    return _plain(np.where(share, tally.sum_of(tally.counts >= share[..., None]) / n, 1))


def _gini(levels: Floats, above: Floats, total: Floats, n: int) -> Score:
    """From the gaps between levels of exposure, and the items above each, so no terms cancel."""
    gaps = np.diff(levels, prepend=0) * above
    gaps *= n - above
    return _plain(gaps.sum(-1) / (n * total))


def gini(exposure: Floats, n: int) -> Score:
    """sum((2j - n - 1) * exposure_j) / (n * S), over all n items. Give them in ascending order.

    >>> gini(np.array([1.0, 3]), 4)
    0.625
    """
    return _gini(exposure, np.arange(exposure.shape[-1], 0, -1.0), exposure.sum(-1), n)


def gini_of_counts(tally: Tally, n: int) -> Score:
    above = np.cumsum(tally.items[..., ::-1], axis=-1)[..., ::-1]
    return _gini(tally.counts, above, tally.sum_of(tally.counts), n)


def variance(exposure: Floats, n: int) -> Score:
    """sum((exposure - S / n) ** 2) / n: AI-D, when exposure is the mean over users."""
    mean, left_out = exposure.sum(-1) / n, n - exposure.shape[-1]
    squares = np.square(exposure - mean[..., None]).sum(-1) + left_out * mean**2
    if not left_out:  # the mean of equal values can be off in its last digit
        squares = np.where(np.ptp(exposure, axis=-1), squares, 0)
    return _plain(squares / n)


def vocd(tally: Tally, beta: float) -> Score:
    """The mean of max(1 - smaller count / larger count - beta, 0) over all pairs of items.

    >>> vocd(Tally.of(np.array([1, 2])), beta=0)
    0.5
    """
    allowed, size = (1 - beta) * tally.counts, tally.sum_of(1)
    too_low = np.searchsorted(tally.counts, allowed)
    violators, their_total = (
        (np.cumsum(amounts, axis=-1) - amounts)[..., too_low]
        for amounts in (tally.items, tally.items * tally.counts)
    )
    violation = tally.itemwise_sum((violators * allowed - their_total) / tally.counts)
    return _plain(violation / np.where(size > 1, size * (size - 1) / 2, np.nan))


def vocd_of_similar(counts: Floats, directions: Floats, alpha: float, beta: float) -> float:
    """VoCD over the pairs whose unit vectors lie within cosine distance alpha. Counts ascend."""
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
