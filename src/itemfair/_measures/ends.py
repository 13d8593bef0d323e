"""The six corrected measures, with the paper's equation numbers (its Section 4.1).

Each is (original - lowest) / (highest - lowest). One end is the score when every user gets the same
list, and the other when the slots are spread evenly. The code scores those lists, which gives the
paper's closed forms for full lists and also serves short ones.

Lists with empty slots take their ends from lists with the same slots empty. `depth` is then that of
the lists closed up, and `shifts` says where their items really are, which only Gini-w asks.

The examples go on with n = 5 and the lists ab, ab and ac: k = 2, m = 3, and a depth of (3, 3).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from itemfair._arrays import Floats
from itemfair._measures.counts import Counts, Score
from itemfair._measures.exposure import dcg_weights
from itemfair._measures.lists import Shifts
from itemfair._measures.originals import ent_def, gini, gini_w, jain, qf

Depth = tuple[int, ...]  # for each rank, the number of lists that reach it


class Ends(NamedTuple):
    lowest: float
    highest: float

    def scale(self, original: Score) -> Score:
        return (original - self.lowest) / (self.highest - self.lowest)


def _ends(lowest: Score, highest: Score) -> Ends:
    return Ends(float(lowest), float(highest))


def jain_ends(depth: Depth, n: int) -> Ends:
    """Jain_our = (Jain_ori - k/n) / (Jain_max - k/n), Eq. 11.

    Jain_max = (km)² / (n (n q² + d (2q + 1))), with q = ⌊km / n⌋ and d = km mod n, Eq. 10.

    >>> print(f"{jain_ends((3, 3), n=5).scale(36 / 70):.4f}")  # (36/70 - 2/5) / (36/40 - 2/5)
    0.2286
    """
    return _ends(jain(unfairest_counts(depth, n)), jain(fairest_counts(depth, n)))


def qf_ends(depth: Depth, n: int) -> Ends:
    """QF_our = (|R| - k) / (n - k) if km ≥ n, and otherwise (|R| - k) / (k (m - 1)), Eq. 12.

    >>> print(f"{qf_ends((3, 3), n=5).scale(3 / 5):.4f}")  # (3 - 2) / (5 - 2)
    0.3333
    """
    return _ends(qf(unfairest_counts(depth, n)), qf(fairest_counts(depth, n)))


def ent_ends(depth: Depth, n: int) -> Ends:
    """Ent_our = (Ent_def - log k) / (Ent_max - log k), Eq. 15.

    Ent_max is the entropy of the fairest counts, Eq. 13, which is log km if km < n.
    In the example they are 2, 1, 1, 1 and 1, so it is ln(3) / 3 + 4 ln(6) / 6.

    >>> print(f"{ent_ends((3, 3), n=5).scale(1.0114):.4f}")  # (1.0114 - ln 2) / (1.5607 - ln 2)
    0.3668
    """
    return _ends(ent_def(unfairest_counts(depth, n)), ent_def(fairest_counts(depth, n)))


def gini_ends(depth: Depth, n: int) -> Ends:
    """Gini_our = (Gini_ori - Gini_min) / (1 - k/n - Gini_min), Eq. 17.

    Gini_min = (n - d) d / (kmn), with d = km mod n, Eq. 16.

    >>> print(f"{gini_ends((3, 3), n=5).scale(16 / 30):.4f}")  # (16/30 - 4/30) / (3/5 - 4/30)
    0.8571
    """
    return _ends(gini(fairest_counts(depth, n)), gini(unfairest_counts(depth, n)))


def gini_w_ends(depth: Depth, n: int, shifts: Shifts = ()) -> Ends:
    """Gini-w_our = (Gini-w_ori - Gini-w_min) / (Gini-w_max - Gini-w_min), Eq. 20.

    Gini-w_max = Σ (n - 2r + 1) w(r) / (n Σ w(r)) over the ranks r, with w(r) = 1 / log₂(r + 1),
    Eq. 19. Gini-w_min is the score when no item is recommended twice, Eq. 18, and 0 if km > n.

    >>> ends = gini_w_ends((3, 3), n=5)
    >>> print(f"{ends.highest:.4f}")  # (4 + 2 * 0.6309) / (5 * 1.6309)
    0.6453
    >>> print(f"{ends.scale(0.5937):.3f}")  # 0.5937 / 0.6453
    0.920
    """
    weights = dcg_weights(max([len(depth), *(position + 1 for _, position, _ in shifts)]))
    by_rank = [*depth, *[0] * (len(weights) - len(depth))]
    of_common_ranking = np.array(depth) * weights[: len(depth)]
    for nth, position, lists in shifts:
        by_rank[nth] -= lists
        by_rank[position] += lists
        of_common_ranking[nth] -= lists * (weights[nth] - weights[position])
    lowest = gini_w(one_item_a_slot(tuple(by_rank), weights), n) if sum(depth) <= n else 0
    return _ends(lowest, gini_w(np.sort(of_common_ranking), n))


def fsat_ends(depth: Depth, n: int) -> Ends:
    """FSat_our = (FSat_ori - k/n) / (1 - k/n), Eq. 21.

    >>> print(f"{fsat_ends((3, 3), n=5).scale(3 / 5):.4f}")  # (3/5 - 2/5) / (1 - 2/5)
    0.3333
    """
    return _ends(len(depth) / n, 1)


def unfairest_counts(depth: Depth, n: int) -> Counts:
    """When every list is a prefix of one ranking."""
    return Counts.of(depth, n)


def fairest_counts(depth: Depth, n: int) -> Counts:
    """When the slots are spread as evenly as they can be."""
    share, extra = divmod(sum(depth), n)
    counts, items = np.array([share, share + 1], float), np.array([n - extra, extra], float)
    occurs = (counts > 0) & (items > 0)
    return Counts(counts[occurs], items[occurs], n)


def common_ranking(depth: Depth, weights: Floats) -> Floats:
    """Ascending exposure when every list is a prefix of one ranking."""
    return np.sort(np.array(depth) * weights)


def one_item_a_slot(depth: Depth, weights: Floats) -> Floats:
    """Ascending exposure when no item is recommended twice."""
    return np.repeat(weights, depth)[::-1].copy()


@lru_cache(maxsize=256)
def correction_ends(depth: Depth, n: int, shifts: Shifts = ()) -> dict[str, Ends]:
    return {
        "Jain": jain_ends(depth, n),
        "QF": qf_ends(depth, n),
        "Ent": ent_ends(depth, n),
        "FSat": fsat_ends(depth, n),
        "Gini": gini_ends(depth, n),
        "Gini-w": gini_w_ends(depth, n, shifts),
    }


def has_no_choice(depth: Depth, n: int) -> bool:
    """Whether all lists of these lengths give the same counts."""
    is_one_list = depth[0] == 1
    all_hold_the_catalogue = len(depth) == n and depth[-1] == depth[0]
    return is_one_list or all_hold_the_catalogue


def correct(label: str, original: Score, depth: Depth, n: int, shifts: Shifts = ()) -> Score:
    """The corrected score, or NaN where the two ends coincide."""
    ends = correction_ends(depth, n, shifts)[label]
    if has_no_choice(depth, n) or ends.lowest == ends.highest:
        return math.nan
    return ends.scale(original)
