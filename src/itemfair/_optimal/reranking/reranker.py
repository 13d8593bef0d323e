"""Re-ranking at a strength: the gains, the weight that the strength stands for, and the lists."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from itemfair._arrays import Bools, Floats, Ints, places_in_groups
from itemfair._measures.lists import Lists
from itemfair._measures.table import ROUNDING
from itemfair._optimal.flows.unevenness import SQUARES
from itemfair._optimal.flows.whole_costs import units, with_headroom
from itemfair._optimal.reranking.cache_order import offers_in_order
from itemfair._optimal.reranking.evenest import Levels, best_of_evenest, evenest_levels
from itemfair._optimal.reranking.exact_choice import best_choice
from itemfair._optimal.reranking.offers import Offers


def why_ranks(lists: Lists, score: Floats | None) -> str | None:
    """Why the scores cannot serve as gains, if they cannot."""
    if score is None:
        return "has no scores"
    if not np.isfinite(score).all():
        return "has scores that are not finite"
    if ((score[1:] > score[:-1]) & (lists.position[1:] > 0)).any():
        return "has scores that rise down a list"
    return None


class Reranker:
    """At strength s, the lists with the least (1 - s) * loss + s * unevenness.

    The loss is the total score given up, and the unevenness is the sum of squared counts. Each is
    scaled to run from 0 to 1 between the top k and the most even lists.
    """

    def __init__(
        self, lists: Lists, score: Floats | None, k: int, user_order: Ints, item_order: Ints
    ) -> None:
        """The given orders of users and items settle equal optima."""
        self.lists, self.k = lists, k
        ranked = score is None or why_ranks(lists, score)
        gain = np.asarray(-lists.position if ranked else score, dtype=float)
        gain = gain / (np.abs(gain).max() or 1)
        # A list's length is fixed, so only the differences within it matter.
        gain -= np.repeat(gain[np.cumsum(lists.lengths) - 1], lists.lengths)
        self._slot, self._item = offers_in_order(lists, user_order, item_order)
        self._gain = gain[self._slot] / (gain.max() or 1)
        self._position = lists.position[self._slot]
        self._top = self._position < k
        self._user = np.cumsum(self._position == 0) - 1
        self._takes = np.bincount(self._user[self._top])
        self._top_counts = np.bincount(self._item[self._top], minlength=self._item.max() + 1)

    def _in_units(self, weight: float, headroom: int) -> Offers:
        """All offers at this weight, with every item's target at 0."""
        n_users, n_items = len(self._takes), len(self._top_counts)
        a_gain, a_step = units(1, weight, self._top_counts.max(), n_users + n_items, headroom)
        gain = np.rint(a_gain * self._gain).astype(np.int64)
        gain -= self._position  # so that earlier ranks win ties
        best = np.flatnonzero(self._position == 0)
        worst = np.append(best[1:], len(gain)) - 1
        total_spread = float((gain[best] - gain[worst]).sum(dtype=float))
        spread, spacing = total_spread / n_users, total_spread / max(len(gain) - n_users, 1)
        target = np.zeros(n_items, np.int64)
        return Offers(
            self._user,
            self._item,
            gain,
            self._takes,
            target,
            a_step,
            max(spread, 1),
            max(spacing, 1),
        )

    @cached_property
    def _levels(self) -> Levels:
        return evenest_levels(self._user, self._item, self._takes)

    @cached_property
    def _evenest(self) -> Bools:
        return with_headroom(lambda room: best_of_evenest(self._in_units(0, room), self._levels))

    def _at_weight(self, weight: float) -> Bools:
        def solve(headroom: int) -> Bools:
            offers, level = self._in_units(weight, headroom), self._levels.of_items
            # The same costs, counted from the evenest counts, whose prices are a good start.
            gain = offers.gain - (offers.step or 0) * level[self._item]
            offers = replace(offers, gain=gain, target=level)
            return best_choice(offers, "the lists at this strength")

        return with_headroom(solve)

    def _unevenness(self, taken: Bools) -> float:
        return SQUARES.of(np.bincount(self._item.compress(taken)))

    def _offers_taken(self, strength: float) -> Bools:
        if strength == 0:
            return self._top
        evenest, lowest = self._evenest, self._unevenness(self._evenest)
        room = self._unevenness(self._top) - lowest
        if room == 0:
            return self._top
        given_up, added = np.flatnonzero(self._top & ~evenest), np.flatnonzero(evenest & ~self._top)
        loss = self._gain[given_up].sum() - self._gain[added].sum()
        if strength == 1 or loss <= ROUNDING:
            return evenest
        weight = strength / (1 - strength) * loss / room
        # A huge weight would round the gains away. What is evenest at a lower one is so here too.
        lower = 2.0
        while lower < weight:
            if self._unevenness(self._at_weight(lower)) == lowest:
                return evenest
            lower *= 8
        return self._at_weight(weight)

    def chosen(self, strength: float) -> Ints:
        """The slots that stay, in order."""
        return np.sort(self._slot.compress(self._offers_taken(strength)))

    def lists_at(self, strength: float) -> Lists:
        """The chosen items, in the order that they had."""
        kept = self.chosen(strength)
        list_id = self.lists.list_id[kept]
        position = places_in_groups(list_id)
        return replace(self.lists, list_id=list_id, position=position, item=self.lists.item[kept])
