"""The nine original fairness measures, with the paper's equation numbers (its Section 2.2).

There are m users, n items and a cut-off k. Item i is in c(i) of the top-k lists, and R is the set
of items that are in any. Where lists are short, the slots that are filled stand for km.

Most examples take n = 5 and the lists ab, ab and ac, in which the counts are 3, 2 and 1.
"""

import math

import numpy as np

from itemfair._arrays import Floats
from itemfair._measures.counts import Counts, Score, log, sum_of_differences
from itemfair._measures.similar import similar_pairs


def jain(counts: Counts) -> Score:
    """Jain_ori = (km)² / (n Σ c(i)²), Eq. 1.

    >>> print(f"{jain(Counts.of([3, 2, 1], n=5)):.4f}")  # 6² / (5 (9 + 4 + 1))
    0.5143
    """
    return np.square(counts.slots) / (counts.n * counts.sum(lambda c: c**2))


def qf(counts: Counts) -> Score:
    """QF_ori = |R| / n, Eq. 2.

    >>> print(qf(Counts.of([3, 2, 1], n=5)))
    0.6
    """
    return counts.recommended / counts.n


def ent_def(counts: Counts) -> Score:
    """Ent_def = -Σ p(i) ln p(i) over R, with p(i) = c(i) / km, Eq. 14.

    It is computed as ln |R| - Σ p(i) ln(p(i) |R|), whose sum is exactly 0 for equal counts.

    >>> print(f"{ent_def(Counts.of([3, 2, 1], n=5)):.4f}")  # ln(2) / 2 + ln(3) / 3 + ln(6) / 6
    1.0114
    """
    size, km = counts.recommended, counts.slots
    divergence = counts.sum_of_fractions(lambda c, size, km: c * np.log(c * size / km), size, km)
    return log(size) - divergence / km


def ent(counts: Counts, defined: Score, base: float) -> Score:
    """Ent_ori = -Σ p(i) log p(i) over all n items, Eq. 3.

    That is Ent_def, given as `defined`, in another base. It is undefined if any p(i) is 0.

    >>> counts = Counts.of([3, 2, 1], n=3)
    >>> print(f"{ent(counts, ent_def(counts), base=3):.4f}")  # 1.0114 / ln(3)
    0.9206
    >>> counts = Counts.of([3, 2, 1], n=5)
    >>> print(ent(counts, ent_def(counts), base=5))
    nan
    """
    return np.where(counts.recommended == counts.n, in_base(defined, base), np.nan)


def in_base(nats: Score, base: float) -> Score:
    return nats / math.log(base) if base > 1 else math.nan


def gini(counts: Counts) -> Score:
    """Gini_ori = Σ (2j - n - 1) Ex(j) / (n Σ Ex(j)), Eq. 4, with Ex the n counts, ascending.

    The numerator is the sum of the differences within all pairs of items.

    >>> print(f"{gini(Counts.of([3, 2, 1], n=5)):.4f}")  # (0 * 1 + 2 * 2 + 4 * 3) / (5 * 6)
    0.5333
    """
    return counts.sum_of_differences() / (counts.n * counts.slots)


def gini_w(ascending: Floats, n: int) -> Score:
    """Gini-w_ori is Eq. 4 with Ex(j) = Σ 1 / log₂(rank + 1), over the slots that hold the item.

    Items without exposure may be left out. In the example, a slot at rank 2 gives 0.6309.

    >>> exposure = np.array([0.6309, 2 * 0.6309, 3])
    >>> print(f"{gini_w(exposure, n=5):.4f}")  # (0 * 0.6309 + 2 * 1.2618 + 4 * 3) / (5 * 4.8927)
    0.5937
    """
    return sum_of_differences(ascending, n) / (n * ascending.sum(-1))


def fsat(counts: Counts) -> Score:
    """FSat_ori = the share of the n items with c(i) ≥ ⌊km / n⌋, Eq. 5.

    >>> print(fsat(Counts.of([3, 2, 1], n=5)))  # three items reach ⌊6 / 5⌋
    0.6
    >>> print(fsat(Counts.of([3, 2, 1], n=7)))  # every item reaches ⌊6 / 7⌋
    1.0
    """
    share = counts.slots // counts.n
    satisfied = counts.sum(lambda c, share: c >= share, share)
    return np.where(share == 0, 1, satisfied / counts.n)


def vocd(counts: Counts, beta: float) -> Score:
    """VoCD_ori = the mean of max(CD - β, 0) over the similar pairs in R, Eq. 6.

    CD = |c(i) - c(j)| / max(c(i), c(j)), and here all pairs are similar. If c is the larger count,
    a pair's term is the amount by which the smaller falls short of (1 - β) c, over c.

    >>> print(vocd(Counts.of([3, 2, 1], n=5), beta=0))  # (1/3 + 2/3 + 1/2) / 3
    0.5
    """
    violation = counts.sum_of_fractions(lambda c: counts.shortfall_from((1 - beta) * c) / c)
    pairs = counts.recommended * (counts.recommended - 1) / 2
    return violation / np.where(pairs > 0, pairs, np.nan)


def vocd_of_similar(ascending: Floats, directions: Floats, alpha: float, beta: float) -> float:
    """Eq. 6 over the pairs within cosine distance alpha, from R's counts and unit vectors.

    >>> directions = np.array([[1.0, 0], [1, 0], [0, 1]])  # only the first two are similar
    >>> vocd_of_similar(np.array([1.0, 2, 3]), directions, alpha=0.5, beta=0.25)  # 1/2 - β
    0.25
    """
    violation, pairs = 0.0, 0
    for ratios in similar_pairs(ascending, directions, alpha):  # smaller count / larger count
        violation += float(np.maximum(1 - beta - ratios, 0).sum())
        pairs += len(ratios)
    return violation / pairs if pairs else math.nan


def ii_d(disparity: Score, m: Score, n: int) -> Score:
    """II-D_ori = Σ (E(u, i) - Ẽ)² / (mn), over all users and items, Eq. 7.

    By Eq. 8, E(u, i) is the mean of gamma ** (rank - 1) over the user's rounds, and Ẽ is its mean
    over the items. `disparity` is the sum, of which `exposure.user_disparity` gives each user's.

    With gamma = 0.8, each list of the example has Ẽ = 1.8 / 5, and adds 0.64² + 0.44² + 3 * 0.36².

    >>> print(f"{ii_d(3 * 0.992, m=3, n=5):.4f}")
    0.1984
    """
    return disparity / (m * float(n))


def ai_d(expected: Floats, n: int) -> Score:
    """AI-D_ori = Σ (E(i) - Ẽ)² / n over the items, Eq. 9, with E(i) the users' mean E(u, i).

    Items without exposure may be left out. With gamma = 0.8, the example has Ẽ = 0.36.

    >>> expected = np.array([3 * 1, 2 * 0.8, 0.8]) / 3
    >>> print(f"{ai_d(expected, n=5):.4f}")  # (0.64² + 0.1733² + 0.0933² + 2 * 0.36²) / 5
    0.1415
    """
    random, left_out = expected.sum(-1) / n, n - expected.shape[-1]
    squares = np.square(expected - random[..., None]).sum(-1) + left_out * random**2
    if not left_out:  # the mean of equal values can be off in its last digit
        squares = np.where(np.ptp(expected, axis=-1), squares, 0)
    return squares / n
