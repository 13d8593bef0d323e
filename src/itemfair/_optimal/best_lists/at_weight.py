"""The best lists at one weight: the relaxation, tightened until its fillers can be shared out."""

from dataclasses import dataclass, replace

import numpy as np

from itemfair._arrays import Floats, Ints, is_among, places_in_groups
from itemfair._measures.lists import Lists
from itemfair._optimal.best_lists.fillers import assign_fillers
from itemfair._optimal.best_lists.problem import Problem, hit_gains
from itemfair._optimal.best_lists.relaxed_hits import PossibleHits, best_hits
from itemfair._optimal.flows.convex_cost import Flow, Network, best_at_evenest, best_flow
from itemfair._optimal.flows.unevenness import SQUARES, Unevenness
from itemfair._optimal.flows.whole_costs import units

_FIRST_WITH_ARCS = 8  # users or items. A few often settle it, and each costs a row or a column


@dataclass(frozen=True)
class Optimum(Flow):
    lists: Lists


class BestLists:
    """Gains are scaled so that the highest is 1. A relaxation, once tightened, stays so."""

    def __init__(self, problem: Problem, measure: str) -> None:
        self.problem = problem
        self._hit_user, self._hit_item = np.divmod(problem.hittable, problem.width)
        earlier = places_in_groups(self._hit_user)
        fits = earlier < problem.k
        self._gain_user = self._hit_user[fits]
        sizes = problem.relevant.sizes[self._gain_user]
        gains = hit_gains(measure, earlier[fits], sizes, problem.k)
        self.most_hits = int(np.count_nonzero(gains))
        self.top_gain = float(gains.max()) if len(gains) else 1.0
        self._gains = gains / self.top_gain
        self._is_fully_relaxed = True  # then an item may even go to more users than may have it
        self._user_has_arcs = np.zeros(problem.m, dtype=bool)
        self._item_has_arcs = np.zeros(problem.width, dtype=bool)

    def at_weight(self, weight: float, unevenness: Unevenness = SQUARES) -> Optimum:
        return self._best(self._gains, weight, unevenness)

    def most_relevant(self) -> Optimum:
        """No user's hits compete with another's, so every hit that gains anything is taken."""
        # A change of one slot adds under m to the unevenness, which at this weight no hit is worth.
        return self._best(np.sign(self._gains), 0.5 / self.problem.m, SQUARES)

    def fairest(self) -> Optimum:
        return best_at_evenest(self.at_weight, lambda: self._best(0 * self._gains, 1, SQUARES))

    def _best(self, gains: Floats, weight: float, unevenness: Unevenness) -> Optimum:
        problem, m, width = self.problem, self.problem.m, self.problem.width
        while True:
            solve = self._by_minimum_cuts if self._is_fully_relaxed else self._by_min_cost_flow
            flow, placed = solve(gains, weight, unevenness)
            user, item = np.divmod(placed, width)
            # The fillers are what the users and the items still lack.
            user = np.repeat(np.arange(m), problem.lengths - np.bincount(user, minlength=m))
            item = np.repeat(np.arange(width), flow.counts - np.bincount(item, minlength=width))
            barred = np.sort(np.concatenate([problem.seen, placed]))
            item, stuck = assign_fillers(user, item, barred, width)
            if not stuck.any():
                lists = self._with_hits_on_top(np.concatenate([placed, user * width + item]))
                return Optimum(**vars(flow), lists=lists)
            if self._is_fully_relaxed:
                self._is_fully_relaxed = False
                continue
            more = max(_FIRST_WITH_ARCS, int(self._user_has_arcs.sum()))
            self._user_has_arcs[np.unique(user[stuck])[:more]] = True
            self._item_has_arcs[np.unique(item[stuck])[:more]] = True

    def _by_minimum_cuts(
        self, gains: Floats, weight: float, unevenness: Unevenness
    ) -> tuple[Flow, Ints]:
        """The fully relaxed optimum, and its hits."""
        problem = self.problem
        most = int(self._likely_most(weight, unevenness).max())
        steps = unevenness.step(np.arange(most + 2))
        a_gain, a_step = units(1, weight, steps[-1], n_nodes=0)
        whole_gains, whole_steps = (
            np.rint(x).astype(np.int64) for x in (a_gain * gains, a_step * steps)
        )
        hits = PossibleHits(
            self._hit_user, self._hit_item, self._gain_user, whole_gains, problem.m, problem.width
        )
        found = best_hits(hits, int(problem.lengths.sum()), whole_steps)
        user_hits = np.bincount(self._hit_user[found.is_hit], minlength=problem.m)
        is_gained = places_in_groups(self._gain_user) < user_hits[self._gain_user]
        gain = float(self._gains[is_gained].sum())
        return Flow(found.counts, gain, a_gain, a_step), problem.hittable[found.is_hit]

    def _by_min_cost_flow(
        self, gains: Floats, weight: float, unevenness: Unevenness
    ) -> tuple[Flow, Ints]:
        """The optimum where some have arcs of their own, and the pairs on all such arcs."""
        pairs = np.concatenate([self.problem.hittable, self._filler_pairs()])
        network = self._network(pairs, gains, weight, unevenness)
        flow, on_arcs = best_flow(network, weight, unevenness)
        on_hits, on_pairs = on_arcs[: len(gains)], on_arcs[len(gains) : len(gains) + len(pairs)]
        return replace(flow, gain=float(on_hits @ self._gains)), pairs[on_pairs > 0]

    def _likely_most(self, weight: float, unevenness: Unevenness) -> Ints:
        """Only hits lift an item over the even share, and only while one is worth its cost."""
        problem = self.problem
        share = -(-int(problem.lengths.sum()) // problem.width)
        steps = unevenness.step(np.arange(problem.m + 1))
        worthwhile = np.searchsorted(steps, steps[share] + 1 / weight, side="right")
        return np.clip(np.bincount(self._hit_item, minlength=problem.width), share, worthwhile)

    def _filler_pairs(self) -> Ints:
        """The fillers that have arcs of their own."""
        problem, width = self.problem, self.problem.width
        rows = np.flatnonzero(self._user_has_arcs)[:, None] * width + np.arange(width)
        others = np.flatnonzero(~self._user_has_arcs)
        columns = others[:, None] * width + np.flatnonzero(self._item_has_arcs)
        pairs = np.concatenate([rows.ravel(), columns.ravel()])
        return pairs[~is_among(pairs, problem.seen) & ~is_among(pairs, problem.hittable)]

    def _network(
        self, pairs: Ints, gains: Floats, weight: float, unevenness: Unevenness
    ) -> Network:
        """The nodes are the items, the users, a node for each user's hits, and the fillers'."""
        problem, m, width = self.problem, self.problem.m, self.problem.width
        users, hits, fillers = width, width + m, width + 2 * m
        user, item = np.divmod(pairs, width)
        source = np.where(np.arange(len(pairs)) < len(self._hit_user), hits, users)
        takers = m - np.bincount(problem.seen % width, minlength=width)
        hitter = self._gain_user
        tail = [users + hitter, source + user, users + np.arange(m), np.full(width, fillers)]
        head = [hits + hitter, item, np.full(m, fillers), np.arange(width)]
        capacity = [
            np.ones(len(gains) + len(pairs), dtype=np.int64),
            np.where(self._user_has_arcs, 0, problem.lengths),
            np.where(self._item_has_arcs, 0, takers),
        ]
        supply = np.zeros(fillers + 1, dtype=np.int64)
        supply[users:hits] = problem.lengths
        return Network(
            np.concatenate(tail),
            np.concatenate(head),
            np.concatenate(capacity),
            np.pad(gains, (0, len(pairs) + m + width)),
            supply,
            self._likely_most(weight, unevenness),
        )

    def _with_hits_on_top(self, pairs: Ints) -> Lists:
        problem = self.problem
        user, item = np.divmod(pairs, problem.width)
        order = np.argsort(2 * user + ~is_among(pairs, problem.hittable), kind="stable")
        user = user[order]
        return Lists(
            user, places_in_groups(user), item[order], np.arange(problem.m), problem.n_items
        )
