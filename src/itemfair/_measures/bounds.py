"""The scores that lists of given lengths can reach. docs/extensions.md has the proofs."""

import math
from dataclasses import dataclass

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._measures.ends import (
    Depth,
    common_ranking,
    correct,
    correction_ends,
    one_item_a_slot,
)
from itemfair._measures.exposure import dcg_weights, list_disparity, rbp_weights
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.originals import ai_d, gini_w, in_base
from itemfair._measures.table import CORRECTED, FAIRNESS, ROUNDING

# Each further pigeonhole argument costs O(n), and those past this many add next to nothing.
_MOST_ARGUMENTS = 32


@dataclass(frozen=True)
class Bound:
    """No lists score outside these ends. An exact end is also known to be reached."""

    unfairest: float
    fairest: float
    unfairest_exact: bool = True
    fairest_exact: bool = True


def deals_evenly(depth: Depth, n: int) -> bool:
    """Whether every item can take every position equally often."""
    return all(lists % n == 0 for lists in depth)


def floor_is_reached(depth: Depth, n: int) -> bool:
    return sum(depth) <= n or len(depth) == 1 or deals_evenly(depth, n)


def flattest_exposure(depth: Depth, weights: Floats, n: int) -> Floats:
    """Ascending exposure that is at least as even as that of any valid lists."""
    slots = sum(depth)
    if slots <= n:
        return one_item_a_slot(depth, weights)
    heaviest = np.append(0, np.cumsum(np.repeat(weights.astype(np.longdouble), depth)))
    even = np.full(n, float(heaviest[-1] / n))
    if deals_evenly(depth, n):
        return even
    from scipy.optimize import isotonic_regression

    top = np.arange(n + 1)

    def held_by_top(among: Ints | int) -> Floats:
        # Of the `among` heaviest slots, the t items with most of them hold at least `held`.
        held = top * (among // n) + np.minimum(top, among % n)
        return np.asarray(heaviest[among] - heaviest[among - held])

    least = held_by_top(slots)
    for among in np.cumsum(depth)[:_MOST_ARGUMENTS]:
        least = np.maximum(least, held_by_top(int(among)))
    for laps in range(min(slots // n, _MOST_ARGUMENTS)):
        least = np.maximum(least, held_by_top(laps * n + top))
    # True sums of the top t are concave in t, so they also lie above these bounds' concave hull.
    flattest: Floats = isotonic_regression(np.diff(least)[::-1].astype(np.float64)).x
    return flattest if np.ptp(flattest) > ROUNDING * flattest[-1] else even


def gini_w_bound(depth: Depth, n: int) -> Bound:
    weights = dcg_weights(len(depth))
    return Bound(
        float(gini_w(common_ranking(depth, weights), n)),
        float(gini_w(flattest_exposure(depth, weights, n), n)),
        fairest_exact=floor_is_reached(depth, n),
    )


def aid_bound(depth: Depth, n: int, gamma: float) -> Bound:
    weights = rbp_weights(len(depth), gamma)
    flattest = flattest_exposure(depth, weights, n) / depth[0]
    return Bound(
        float(ai_d(common_ranking(depth, weights) / depth[0], n)),
        float(ai_d(flattest, n)),
        fairest_exact=floor_is_reached(depth, n),
    )


def _lowest_fsat(depth: Depth, n: int) -> float:
    """The fewest satisfied items that can hold the slots that the others must leave."""
    slots = sum(depth)
    share = slots // n
    if not share:
        return 1.0
    satisfied = np.arange(1, len(depth) + 1)
    enough = np.cumsum(depth) + (n - satisfied) * (share - 1) >= slots
    return int(satisfied[enough][0]) / n


def _iid_bound(depth: Depth, n: int, rounds: int, gamma: float) -> Bound:
    k = len(depth)
    of_length = -np.diff(depth, append=0)
    repeated = float(of_length @ list_disparity(k, n, gamma)[1:]) / (depth[0] * n)
    if rounds == 1:
        return Bound(repeated, repeated)
    if depth[0] != depth[-1]:
        return Bound(repeated, 0.0, False, False)
    # One user's II-D over W rounds is the AI-D of W users in one round.
    return aid_bound((rounds,) * k, n, gamma)


def achievable_by(lists: Lists, parameters: Parameters) -> dict[str, Bound]:
    """For lists that are cut at k. Of the measures that weigh ranks, empty slots leave no bound."""
    depth, unknown = lists.closed_up().depth, Bound(math.nan, math.nan, False, False)
    if not depth:
        return dict.fromkeys(FAIRNESS, unknown)
    bounds = achievable(depth, lists.n_items, int(lists.rounds.max()), parameters)
    if lists.has_empty_slots:
        bounds |= dict.fromkeys(["Gini-w_ori", "Gini-w_our", "II-D_ori", "AI-D_ori"], unknown)
    return bounds


def achievable(depth: Depth, n: int, rounds: int, parameters: Parameters) -> dict[str, Bound]:
    """The bounds of every fairness measure. `depth` counts the lists of all rounds."""
    ends = correction_ends(depth, n)
    originals = {
        "Jain": Bound(*ends["Jain"]),
        "QF": Bound(*ends["QF"]),
        "Ent": Bound(*ends["Ent"]),
        "FSat": Bound(_lowest_fsat(depth, n), 1.0),
        "Gini": Bound(ends["Gini"].highest, ends["Gini"].lowest),
        "Gini-w": gini_w_bound(depth, n),
        "VoCD": Bound(
            max(1 - 1 / depth[0] - parameters.beta, 0.0),
            0.0,
            unfairest_exact=False,
            fairest_exact=len(depth) > 1 and depth[0] == depth[-1],
        ),
        "II-D": _iid_bound(depth, n, rounds, parameters.gamma),
        "AI-D": aid_bound(depth, n, parameters.gamma),
    }
    bounds = {f"{label}_ori": bound for label, bound in originals.items()}
    for label in CORRECTED:
        bound = originals[label]
        unfairest, fairest = (correct(label, x, depth, n) for x in (bound.unfairest, bound.fairest))
        bounds[f"{label}_our"] = Bound(unfairest, fairest, True, bound.fairest_exact)
    low, high = (in_base(end, parameters.entropy_base(n)) for end in ends["Ent"])
    # These are the ends of the entropy over recommended items; Ent_ori needs all n of them.
    bounds["Ent_ori"] = Bound(low, high, len(depth) == n, sum(depth) >= n and not math.isnan(high))
    return {name: bounds[name] for name in FAIRNESS}
