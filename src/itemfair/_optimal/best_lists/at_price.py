"""The best lists for a known test set, at any price of uneven exposure."""

from dataclasses import dataclass, replace

import numpy as np

from itemfair._arrays import Floats, Ints, is_among, places_in_groups
from itemfair._measures.lists import Lists
from itemfair._optimal.best_lists.filling import deal
from itemfair._optimal.best_lists.hits import Hits, best_hits
from itemfair._optimal.best_lists.problem import Problem, hit_gains
from itemfair._optimal.flows.convex_cost import (
    SQUARES,
    Flow,
    Network,
    Unevenness,
    best_flow,
    evenest,
    units,
)

_FIRST_EXITS = 8


@dataclass(frozen=True)
class Best(Flow):
    lists: Lists


class Oracle:
    """Each user sends slots to relevant items, for a gain, or through one hub to any item.

    The hub forgets who may have which item, so its optimum is only a bound until its items have
    been dealt out. Where that fails, the users and items concerned leave the hub for arcs of
    their own, and the flow is solved again. Whatever is returned is therefore valid and optimal.
    """

    def __init__(self, problem: Problem, measure: str) -> None:
        self.problem = problem
        self._fan, self._liked = np.divmod(problem.hittable, problem.width)
        earlier = places_in_groups(self._fan)
        fits = earlier < problem.k
        self._hitter = self._fan[fits]
        gains = hit_gains(measure, earlier[fits], problem.relevant.sizes[self._hitter], problem.k)
        self.most_hits = int(np.count_nonzero(gains))
        self.top_gain = float(gains.max()) if len(gains) else 1.0
        self._gains = gains / self.top_gain
        self._hub_is_open = True  # to any flow, even of an item to more users than may have it
        self._users_out = np.zeros(problem.m, dtype=bool)
        self._items_out = np.zeros(problem.width, dtype=bool)

    def at_price(self, price: float, unevenness: Unevenness = SQUARES) -> Best:
        return self._best(self._gains, price, unevenness)

    def most_relevant(self) -> Best:
        """No user's hits compete with another's, so every hit that gains anything is taken."""
        # A change of one slot adds under m to the unevenness, which at this price no hit is worth.
        return self._best(np.sign(self._gains), 0.5 / self.problem.m, SQUARES)

    def fairest(self) -> Best:
        return evenest(self.at_price, lambda: self._best(0 * self._gains, 1, SQUARES))

    def _best(self, gains: Floats, price: float, unevenness: Unevenness) -> Best:
        problem, width = self.problem, self.problem.width
        while True:
            solve = self._by_minimum_cuts if self._hub_is_open else self._by_min_cost_flow
            flow, placed = solve(gains, price, unevenness)
            user, item = np.divmod(placed, width)
            to_hub = problem.lengths - np.bincount(user, minlength=problem.m)
            from_hub = flow.counts - np.bincount(item, minlength=width)
            user = np.repeat(np.arange(problem.m), to_hub)
            barred = np.sort(np.concatenate([problem.seen, placed]))
            item, stuck = deal(user, np.repeat(np.arange(width), from_hub), barred, width)
            if not stuck.any():
                lists = self._with_hits_on_top(np.concatenate([placed, user * width + item]))
                return Best(**vars(flow), lists=lists)
            if self._hub_is_open:
                self._hub_is_open = False
                continue
            # A few often settle it, and each costs a row or a column of arcs.
            exits = max(_FIRST_EXITS, int(self._users_out.sum()))
            self._users_out[np.unique(user[stuck])[:exits]] = True
            self._items_out[np.unique(item[stuck])[:exits]] = True

    def _by_minimum_cuts(
        self, gains: Floats, price: float, unevenness: Unevenness
    ) -> tuple[Flow, Ints]:
        """The optimum while the hub carries anything, and the pairs that do not pass through it."""
        problem = self.problem
        most = int(self._likely_most(price, unevenness).max())
        steps = unevenness.step(np.arange(most + 2))
        a_gain, a_step = units(1, price, steps[-1], n_nodes=0)
        whole_gains, whole_steps = (
            np.rint(x).astype(np.int64) for x in (a_gain * gains, a_step * steps)
        )
        hits = Hits(self._fan, self._liked, self._hitter, whole_gains, problem.m, problem.width)
        found = best_hits(hits, int(problem.lengths.sum()), whole_steps)
        user_hits = np.bincount(self._fan[found.is_hit], minlength=problem.m)
        is_gained = places_in_groups(self._hitter) < user_hits[self._hitter]
        gain = float(self._gains[is_gained].sum())
        return Flow(found.counts, gain, a_gain, a_step), problem.hittable[found.is_hit]

    def _by_min_cost_flow(
        self, gains: Floats, price: float, unevenness: Unevenness
    ) -> tuple[Flow, Ints]:
        """The same, with the users and items that have left the hub."""
        pairs = np.concatenate([self.problem.hittable, self._direct_pairs()])
        flow, on_arcs = best_flow(self._network(pairs, gains, price, unevenness), price, unevenness)
        on_hits, on_pairs = on_arcs[: len(gains)], on_arcs[len(gains) : len(gains) + len(pairs)]
        return replace(flow, gain=float(on_hits @ self._gains)), pairs[on_pairs > 0]

    def _likely_most(self, price: float, unevenness: Unevenness) -> Ints:
        """Only hits lift an item over the even share, and only while one is worth its price."""
        problem = self.problem
        share = -(-int(problem.lengths.sum()) // problem.width)
        steps = unevenness.step(np.arange(problem.m + 1))
        worthwhile = np.searchsorted(steps, steps[share] + 1 / price, side="right")
        return np.clip(np.bincount(self._liked, minlength=problem.width), share, worthwhile)

    def _direct_pairs(self) -> Ints:
        """The unseen, irrelevant pairs that the hub no longer carries."""
        problem, width = self.problem, self.problem.width
        rows = np.flatnonzero(self._users_out)[:, None] * width + np.arange(width)
        columns = np.flatnonzero(~self._users_out)[:, None] * width + np.flatnonzero(
            self._items_out
        )
        pairs = np.concatenate([rows.ravel(), columns.ravel()])
        return pairs[~is_among(pairs, problem.seen) & ~is_among(pairs, problem.hittable)]

    def _network(self, pairs: Ints, gains: Floats, price: float, unevenness: Unevenness) -> Network:
        """The nodes are the items, the users, a node for each user's hits, and the hub."""
        problem, m, width = self.problem, self.problem.m, self.problem.width
        users, hits, hub = width, width + m, width + 2 * m
        user, item = np.divmod(pairs, width)
        source = np.where(np.arange(len(pairs)) < len(self._fan), hits, users)
        takers = m - np.bincount(problem.seen % width, minlength=width)
        tail = [users + self._hitter, source + user, users + np.arange(m), np.full(width, hub)]
        head = [hits + self._hitter, item, np.full(m, hub), np.arange(width)]
        capacity = [
            np.ones(len(gains) + len(pairs), dtype=np.int64),
            np.where(self._users_out, 0, problem.lengths),
            np.where(self._items_out, 0, takers),
        ]
        supply = np.zeros(hub + 1, dtype=np.int64)
        supply[users:hits] = problem.lengths
        return Network(
            np.concatenate(tail),
            np.concatenate(head),
            np.concatenate(capacity),
            np.pad(gains, (0, len(pairs) + m + width)),
            supply,
            self._likely_most(price, unevenness),
        )

    def _with_hits_on_top(self, pairs: Ints) -> Lists:
        problem = self.problem
        user, item = np.divmod(pairs, problem.width)
        order = np.argsort(2 * user + ~is_among(pairs, problem.hittable), kind="stable")
        user = user[order]
        return Lists(
            user, places_in_groups(user), item[order], np.arange(problem.m), problem.n_items
        )
