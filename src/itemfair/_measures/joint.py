"""The sixteen joint measures of fairness and relevance, for one round.

Each is a sum over slots and relevant pairs, so none needs a users x items array. There are m users
with a relevant item and n items. A user has R relevant items, r is 1 for those, and p is a rank.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._errors import counted
from itemfair._measures.exposure import dcg_weights, rbp_weights
from itemfair._measures.joint_ends import Shapes, distinct_shapes
from itemfair._measures.judged import Hits, Judged, judge
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._measures.table import JOINT, ROUNDING

BETTER_OFF, WORSE_OFF = 1.1, 0.9
_PRODUCTS_AT_ONCE = 1_000_000


@dataclass
class JointScores:
    """The scores, and notes that give the reason for each undefined one."""

    values: dict[str, float] = field(default_factory=lambda: dict.fromkeys(JOINT, math.nan))
    notes: list[str] = field(default_factory=list)

    def undefined(self, names: str, reason: str) -> None:
        self.notes.append(f"{names}: undefined, because {reason}.")

    def mean(self, name: str, by_user: Floats) -> None:
        # Sorted, so that the order of users does not reach the last digit.
        self.values[name] = float(np.sort(by_user).mean())

    def scaled(self, name: str, value: Floats, low: Floats, high: Floats) -> None:
        """The mean of (value - low) / (high - low), over the users whose two ends differ."""
        apart = np.abs(high - low) > ROUNDING * np.maximum(np.abs(low), np.abs(high))
        cause = "no list, or one whose order cannot matter"
        if not apart.any():
            return self.undefined(name, f"every user's two ends coincide ({cause})")
        if left_out := int((~apart).sum()):
            self.notes.append(
                f"{name} leaves out {counted(left_out, 'user')} whose two ends coincide ({cause})."
            )
        shares = (value - low)[apart] / (high - low)[apart]
        # A list that is one of its ends scores exactly 0 or 1, by whichever way it was summed.
        self.mean(name, np.where(np.abs(shares - shares.round()) < 1e-13, shares.round(), shares))
        self.values[name] += 0.0  # no negative zero


def joint_scores(
    lists: Lists, relevant: Relevant, k: int, gamma: float, id_order: Ints
) -> JointScores:
    """`lists` are not cut at k. `id_order` gives each item's place among the ids, as text."""
    scores = JointScores()
    if not len(relevant.user):
        scores.undefined("The joint measures", "no relevant item is in the catalogue")
        return scores
    if lists.top(k).has_empty_slots or not lists.top(k).depth:
        scores.undefined(
            "The joint measures", "their ends are not known for lists with empty slots"
        )
        return scores
    judged = judge(lists, relevant, k, id_order)
    named = np.bincount(relevant.item, minlength=judged.span)
    named[judged.lists.item] = 1
    if (distinct := np.count_nonzero(named)) > judged.n:
        reason = f"{distinct:,} items are relevant or recommended, of a catalogue of {judged.n:,}"
        scores.undefined("The joint measures", reason)
        return scores

    ends = distinct_shapes(judged.relevant.sizes, judged.lists.lengths, judged.n)
    _iaa(scores, judged, *ends)
    _ifd_div(scores, judged, *ends)
    _ifd_mul(scores, judged, *ends)
    scores.values["HD_ori"] = _hd(judged)
    _impact(scores, judged)
    _expected_exposure(scores, judged, gamma, *ends)
    return scores


def _scale_linear(
    scores: JointScores, name: str, judged: Judged, weights: Floats, shapes: Shapes, of_user: Ints
) -> None:
    """From first to last, for a measure that falls in step with the weight of the hits."""
    first, last = (shapes.at_hits(weights, on_top)[of_user] for on_top in (shapes.size, 0))
    scores.scaled(name, judged.at_hits(weights), first, last)


def _iaa(scores: JointScores, judged: Judged, shapes: Shapes, of_user: Ints) -> None:
    """The mean of |a - r|, with a = (k - p) / (k - 1), or (k + 1 - p) / k as corrected."""
    k, position = judged.k, np.arange(len(judged.lists.depth))
    if k == 1:
        scores.undefined("IAA_ori", "its attention divides by k - 1")
    else:
        attention = (k - 1 - position) / (k - 1)
        differences = (
            judged.relevant.sizes + judged.at_slots(attention) - 2 * judged.at_hits(attention)
        )
        scores.mean("IAA_ori", differences / judged.n)
    _scale_linear(scores, "IAA_our", judged, (k - position) / k, shapes, of_user)


def _pair_differences(hits: Hits, sizes: Ints) -> Floats:
    """The sum of max(0, x_i - x_j) over each user's relevant items, with x = 0 for the missed."""
    lead = sizes[hits.user] - 1 - 2 * hits.nth  # the items that it leads, less those that lead it
    return np.bincount(hits.user, lead / np.log2(hits.position + 2), len(sizes)).astype(float)


def _ifd_div(scores: JointScores, judged: Judged, shapes: Shapes, of_user: Ints) -> None:
    """The mean of max(0, x_i - x_j) over pairs of relevant items, with x = 1 / log2(p + 1)."""
    sizes = judged.relevant.sizes
    if len(judged.deep_hits.user) == len(judged.relevant.user):
        scores.mean("IFD_div_ori", _pair_differences(judged.deep_hits, sizes) / sizes**2)
    else:
        scores.undefined(
            "IFD_div_ori", "it needs the rank of every relevant item, and the lists leave some out"
        )
    differences = _pair_differences(judged.hits, sizes)
    weights = dcg_weights(len(judged.lists.depth))
    scores.mean("IFD_div_cut", differences / sizes**2)
    low, high = (shapes.pair_differences(weights, t)[of_user] for t in (0, (shapes.size + 1) // 2))
    # One relevant item has no other to differ from, and scores 0.
    alone = sizes == 1
    scores.scaled("IFD_div_our", differences, np.where(alone, 0, low), np.where(alone, 1, high))


def _ifd_mul(scores: JointScores, judged: Judged, shapes: Shapes, of_user: Ints) -> None:
    """The mean of (x_i - x_j) ** 2 over pairs of different items, with x = r / log2(p + 1)."""
    n, weights = judged.n, dcg_weights(len(judged.lists.depth))
    if n == 1:
        return scores.undefined("IFD_mul_ori, IFD_mul_our", "the catalogue has one item")

    def spread(total: Floats, squares: Floats) -> Floats:
        return 2 * (squares - total**2 / n) / (n - 1)

    def of_end(among: Shapes, on_top: Ints | int) -> Floats:
        return spread(among.at_hits(weights, on_top), among.at_hits(weights**2, on_top))

    value = spread(judged.at_hits(weights), judged.at_hits(weights**2))
    repeated, on_top, starts = shapes.every_split(judged.k)
    high = np.maximum.reduceat(of_end(repeated, on_top), starts)
    scores.mean("IFD_mul_ori", value)
    scores.scaled("IFD_mul_our", value, of_end(shapes, 0)[of_user], high[of_user])


def _hd(judged: Judged) -> float:
    """The Hellinger distance between relevance and first hits, over the ideal lists' ranks."""
    users_of_size = np.bincount(judged.relevant.sizes)[1:]
    shares = users_of_size / np.arange(1, len(users_of_size) + 1)
    relevance = np.cumsum(shares[::-1])[::-1][: judged.k]
    first_hits = judged.hits.ideal[judged.hits.nth == 0]
    clicks = np.bincount(first_hits, minlength=len(relevance))[: judged.k]
    return math.sqrt(np.square(np.sqrt(relevance) - np.sqrt(clicks)).sum() / (2 * judged.m))


def _best_impacts(judged: Judged) -> Floats:
    """For each item i, m times the highest I(i, j): a sparse product, for a few items at a time."""
    from scipy import sparse

    lists, relevant = judged.lists, judged.relevant
    # The input's limits keep all indices within 32 bits, which halves the memory that is read.
    starts = np.append(0, np.cumsum(lists.lengths)).astype(np.int32)
    slots = (1 / (lists.position + 1), lists.item.astype(np.int32), starts)
    shown = sparse.csr_array(slots, (judged.m, judged.span))
    liked, fan = np.divmod(np.sort(relevant.item * judged.m + relevant.user), judged.m)
    firsts = np.flatnonzero(np.diff(liked, prepend=-1))
    blocks = np.cumsum(lists.lengths[fan])[firsts] // _PRODUCTS_AT_ONCE
    cuts, bounds = np.flatnonzero(np.diff(blocks, prepend=-1)), np.append(firsts, len(fan))
    best = np.zeros(judged.span)
    for start, stop in pairwise([*cuts, len(firsts)]):
        # An item's row is its fans' rows, joined. The product adds up the repeated columns.
        rows = shown[fan[bounds[start] : bounds[stop]]]
        joined = (rows.data, rows.indices, rows.indptr[bounds[start : stop + 1] - bounds[start]])
        identity = sparse.eye_array(stop - start, format="csr")
        block = identity @ sparse.csr_array(joined, (stop - start, judged.span))
        filled = np.flatnonzero(np.diff(block.indptr))
        best[liked[firsts[start + filled]]] = np.maximum.reduceat(block.data, block.indptr[filled])
    return best


def _impact(scores: JointScores, judged: Judged) -> None:
    """MME, IBO and IWO, from I(i, j): the mean over users of r(u, i) / (the rank of j)."""
    hits, n = judged.hits, judged.n
    own = np.bincount(hits.item, 1 / (hits.position + 1), judged.span)
    envy = np.maximum(_best_impacts(judged) - own, 0)
    scores.values["MME_ori"] = float(np.sort(envy).sum() / judged.m / n)

    fans = np.bincount(judged.relevant.item, minlength=judged.span)
    uniform = fans[fans > 0] * (1 / np.arange(1, judged.k + 1)).sum() / n
    ratio = own[fans > 0] / uniform
    shares = {"IBO": ratio >= BETTER_OFF - ROUNDING, "IWO": ratio <= WORSE_OFF + ROUNDING}
    for label, marked in shares.items():
        scores.values[f"{label}_our"] = float(marked.mean())
        if len(ratio) == n:
            scores.values[f"{label}_ori"] = float(marked.mean())
    if len(ratio) < n:
        scores.undefined("IBO_ori, IWO_ori", "some items are relevant to no one")


def _expected_exposure(
    scores: JointScores, judged: Judged, gamma: float, shapes: Shapes, of_user: Ints
) -> None:
    """II-F and AI-F, from e = gamma ** (p - 1) and its target t: e's mean over the top R, if r."""
    lists, relevant, sizes = judged.lists, judged.relevant, judged.relevant.sizes
    weights = rbp_weights(len(lists.depth), gamma)
    target = np.cumsum(rbp_weights(int(sizes.max()), gamma))[sizes - 1] / sizes
    squares = judged.at_slots(weights**2) - target * (2 * judged.at_hits(weights) - sizes * target)
    scores.mean("II-F_ori", np.maximum(squares, 0) / judged.n)
    _scale_linear(scores, "II-F_our", judged, weights, shapes, of_user)
    given = np.bincount(lists.item, weights[lists.position], judged.span)
    owed = np.bincount(relevant.item, target[relevant.user], judged.span)
    scores.values["AI-F_ori"] = float(
        np.sort(np.square((given - owed) / judged.m)).sum() / judged.n
    )
