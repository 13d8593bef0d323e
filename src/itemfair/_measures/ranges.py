"""The ranges of Gini-w and AI-D in one round, with the fairest end bracketed by real lists."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import lru_cache

import numpy as np

from itemfair._arrays import Floats, Ints, is_among, places_in_groups, sorting
from itemfair._measures import originals
from itemfair._measures.bounds import Bound, aid_bound, deals_evenly, gini_w_bound
from itemfair._measures.ends import Depth
from itemfair._measures.exposure import dcg_weights, rbp_weights
from itemfair._measures.lists import Lists
from itemfair._measures.table import ROUNDING

_SLOTS_TRIED = 6  # of each item, in each sweep
_MOST_SWEEPS, _FEWEST_SWEEPS = 150, 10
_SLOT_BUDGET = 20_000_000  # sweeps x slots: large inputs get a wider bracket, not a long wait


@dataclass(frozen=True)
class Range:
    """The fairest score lies from `fairest_low` (proven) to `fairest_high` (constructed)."""

    unfairest: float
    fairest_low: float
    fairest_high: float

    def scale(self, value: float) -> float:
        span = self.unfairest - self.fairest_low
        return (value - self.fairest_low) / span if span > ROUNDING * self.unfairest else math.nan

    @property
    def width(self) -> float:
        """The most by which a scaled score can exceed its true value."""
        return self.scale(self.fairest_high)


def balanced_lists(depth: Depth, weights: Floats, n: int) -> Lists:
    """Valid lists of the given lengths, whose weighted exposure is as even as a search finds."""
    lengths = np.searchsorted(-np.array(depth), -np.arange(depth[0]))
    list_id = np.repeat(np.arange(depth[0]), lengths)
    position = places_in_groups(list_id)
    # Either way of dealing the items in a cycle gives valid lists. The first is then the fairest.
    item = (list_id + position if deals_evenly(depth, n) else np.arange(len(list_id))) % n
    if len(item) > n:
        random = np.random.default_rng(0)
        for _ in range(min(_MOST_SWEEPS, max(_FEWEST_SWEEPS, _SLOT_BUDGET // len(item)))):
            _trade_slots(item, list_id, weights[position], n, random)
    return Lists(list_id, position, item, np.arange(depth[0]), n)


def _trade_slots(
    item: Ints, list_id: Ints, weight: Floats, n: int, random: np.random.Generator
) -> None:
    """Pair the items, and let each pair make the trade that best evens out its exposure.

    Each item is in one pair, so trades that are valid alone are valid together.
    """
    exposure, counts = np.bincount(item, weight, n), np.bincount(item, minlength=n)
    order = np.argsort(exposure + random.normal(0, exposure.std() / 2, n))
    poor, rich = order[: n // 2], order[::-1][: n // 2]
    by_item, first = sorting(item, n), np.cumsum(counts) - counts
    taken = np.sort(list_id * n + item)

    def offers(giver: Ints, taker: Ints) -> tuple[Ints, Floats, Ints]:
        drawn = random.random((len(giver), _SLOTS_TRIED)) * counts[giver, None]
        slots = by_item.take(first[giver, None] + drawn.astype(int), mode="clip")
        owned = item[slots] == giver[:, None]
        free = owned & ~is_among(list_id[slots] * n + taker[:, None], taken)
        # A last column stands for giving nothing.
        last = (len(giver), 1)
        return (
            np.concatenate([np.where(owned, slots, -1), np.full(last, -1)], axis=1),
            np.concatenate([np.where(owned, weight[slots], 0), np.zeros(last)], axis=1),
            np.concatenate([free, np.full(last, True)], axis=1),
        )

    given, given_weight, may_give = offers(rich, poor)
    back, back_weight, may_return = offers(poor, rich)
    same_list = list_id[given][:, :, None] == list_id[back][:, None, :]
    same_list &= (given >= 0)[:, :, None] & (back >= 0)[:, None, :]
    allowed = same_list | (may_give[:, :, None] & may_return[:, None, :])
    lead = exposure[rich] - exposure[poor]
    moved = given_weight[:, :, None] - back_weight[:, None, :]
    new_lead = np.where(allowed, np.abs(lead[:, None, None] - 2 * moved), np.inf)
    new_lead = new_lead.reshape(len(lead), (_SLOTS_TRIED + 1) ** 2)
    pairs = np.flatnonzero(new_lead.min(axis=1) < np.abs(lead) - ROUNDING)
    choices = np.divmod(new_lead[pairs].argmin(axis=1), _SLOTS_TRIED + 1)
    for offered, choice, taker in zip((given, back), choices, (poor, rich), strict=True):
        slots = offered[pairs, choice]
        item[slots[slots >= 0]] = taker[pairs][slots >= 0]


@lru_cache(maxsize=16)
def open_ranges(depth: Depth, n: int, gamma: float) -> dict[str, Range]:
    def constructed(weights: Floats) -> Floats:
        lists = balanced_lists(depth, weights, n)
        return np.sort(np.bincount(lists.item, weights[lists.position]).astype(float))

    def bracket(bound: Bound, reached: float) -> Range:
        closed = bound.fairest_exact or reached - bound.fairest <= ROUNDING * bound.unfairest
        return Range(bound.unfairest, bound.fairest, bound.fairest if closed else reached)

    k = len(depth)
    gini_w = originals.gini_w(constructed(dcg_weights(k)), n)
    aid = originals.ai_d(constructed(rbp_weights(k, gamma)) / depth[0], n)
    return {
        "Gini-w": bracket(gini_w_bound(depth, n), float(gini_w)),
        "AI-D": bracket(aid_bound(depth, n, gamma), float(aid)),
    }


def range_rows(depth: Depth, n: int, gamma: float) -> list[dict[str, object]]:
    return [
        {"measure": f"{label}_ori", **asdict(found), "width": found.width}
        for label, found in open_ranges(depth, n, gamma).items()
    ]


def scaled_scores(scores: Mapping[str, float], lists: Lists, gamma: float) -> dict[str, float]:
    """Gini-w and AI-D from 0 (fairest) to 1 (unfairest), each with its bracket's width."""
    if lists.has_empty_slots or not lists.depth:  # their ranges are not known
        names = [f"{label}_scaled{end}" for label in ("Gini-w", "AI-D") for end in ("", "_width")]
        return dict.fromkeys(names, np.nan)
    scaled = {}
    for label, found in open_ranges(lists.depth, lists.n_items, gamma).items():
        scaled[f"{label}_scaled"] = found.scale(scores[f"{label}_ori"])
        scaled[f"{label}_scaled_width"] = found.width
    return scaled
