"""The unfairest and fairest scores that the paper's corrections map to 0 and 1."""

import math
from functools import lru_cache

import numpy as np

from itemfair._arrays import Floats
from itemfair._measures import formulas
from itemfair._measures.exposure import dcg_weights
from itemfair._measures.formulas import Score, Tally

Depth = tuple[int, ...]

OF_COUNTS = {
    "Jain": formulas.jain,
    "QF": formulas.qf,
    "Ent": formulas.entropy,
    "FSat": formulas.fsat,
    "Gini": formulas.gini_of_counts,
}


def common_ranking(depth: Depth, weights: Floats) -> Floats:
    """Ascending exposure when every list is a prefix of one ranking."""
    return np.sort(np.array(depth) * weights)


def even_counts(slots: int, n: int) -> Tally:
    """When the slots are spread as evenly as they can be."""
    share, extra = divmod(slots, n)
    counts, items = np.array([[share, share + 1], [n - extra, extra]], float)
    occurs = counts * items > 0
    return Tally(counts[occurs], items[occurs])


def one_item_a_slot(depth: Depth, weights: Floats) -> Floats:
    """Ascending exposure when no item is recommended twice."""
    return np.repeat(weights, depth)[::-1].copy()


@lru_cache(maxsize=256)
def correction_ends(depth: Depth, n: int) -> dict[str, tuple[float, float]]:
    """The (lowest, highest) value that each corrected measure is scaled between."""
    k, slots = len(depth), sum(depth)
    unfairest, fairest = Tally.of(np.array(depth)), even_counts(slots, n)
    weights = dcg_weights(k)
    return {
        "Jain": (formulas.jain(unfairest, n), formulas.jain(fairest, n)),
        "QF": (formulas.qf(unfairest, n), formulas.qf(fairest, n)),
        "Ent": (formulas.entropy(unfairest, n), formulas.entropy(fairest, n)),
        "FSat": (k / n, 1.0),
        "Gini": (formulas.gini_of_counts(fairest, n), formulas.gini_of_counts(unfairest, n)),
        "Gini-w": (
            formulas.gini(one_item_a_slot(depth, weights), n) if slots <= n else 0.0,
            formulas.gini(common_ranking(depth, weights), n),
        ),
    }


def has_no_choice(depth: Depth, n: int) -> bool:
    """Whether all lists of these lengths give the same counts: one list, or k = n."""
    return depth[0] == 1 or (len(depth) == n and depth[-1] == depth[0])


def correct(label: str, value: Score, depth: Depth, n: int) -> Score:
    """(value - lowest) / (highest - lowest), or NaN where the two coincide."""
    lowest, highest = correction_ends(depth, n)[label]
    if has_no_choice(depth, n) or lowest == highest:
        return math.nan
    return (value - lowest) / (highest - lowest)
