"""A market's exact optimum, from a flow over only the offers that its prices leave in doubt.

Suppose that each item's right price lies within a margin of its estimate. That settles most offers,
and a min-cost flow chooses among the rest. In that flow an item may also buy or sell users at the
two ends of its margin, which keeps the flow's own prices inside the margins. If no item does, those
prices hold for the whole market, and prove the choice best. Otherwise the margins widen.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from itemfair import _progress as progress
from itemfair._arrays import Bools, Ints, places_in_groups
from itemfair._optimal.flows.or_tools import min_cost_flow
from itemfair._optimal.reranking.offers import Market
from itemfair._optimal.reranking.price_estimates import Estimate, estimate_prices

_TRIES = 4  # of ever wider margins
_MOST_PARTS = 100  # that get a flow of their own


@dataclass(frozen=True)
class _Doubts:
    taken: Ints  # the offers that are taken at any prices within the margins
    open: Ints  # those that are taken at some
    cost: Ints  # of each open offer, near 0: its user's threshold less its gain after the price


def clear(market: Market, label: str) -> Bools:
    """Which offers are taken. `label` names the work in the line of progress."""
    offers = np.bincount(market.user, minlength=len(market.takes))
    chooses = (market.takes > 0) & (market.takes < offers)
    if chooses.all():
        return _choose(market, label)
    taken, kept = (market.takes >= offers)[market.user], np.flatnonzero(chooses[market.user])
    if len(kept):
        choosers = replace(
            market,
            user=(np.cumsum(chooses) - 1)[market.user[kept]],
            item=market.item[kept],
            gain=market.gain[kept],
            takes=market.takes[chooses],
            target=market.target - np.bincount(market.item[taken], minlength=len(market.target)),
        )
        taken[kept] = _choose(choosers, label)
    return taken


def _choose(market: Market, label: str) -> Bools:
    """Every user here has a choice."""
    estimate, n = estimate_prices(market, label), len(market.target)
    taken, unsettled = np.zeros(len(market.user), dtype=bool), np.ones(n, dtype=bool)
    if estimate is not None:
        taken, unsettled = _within_margins(market, estimate, label)
    if not unsettled.any():
        return taken

    # What is left is solved with all its offers open. Large parts are quicker one at a time.
    every_offer = np.arange(len(market.user))
    cost = np.maximum.reduceat(market.gain, market.first)[market.user] - market.gain
    part = _parts(market, every_offer)
    is_left = np.isin(part, part[unsettled])
    is_large = np.bincount(part[market.item], minlength=n) > len(cost) // _MOST_PARTS
    batch = np.where(is_large[part], part, -1)
    batch_of_offer = np.where(is_left, batch, -2).astype(np.int32)[market.item]
    for number in np.unique(batch[is_left]):
        progress.report(f"{label}, the exact choice")
        items = is_left & (batch == number)
        offers = np.flatnonzero(batch_of_offer == number)
        doubts = _Doubts(offers[:0], offers, cost[offers])
        taken[offers] = _solve(market, doubts, items, np.zeros(n, np.int64), None)[0]
    return taken


def _within_margins(market: Market, estimate: Estimate, label: str) -> tuple[Bools, Bools]:
    """The offers that are taken, and the items for which no margin that was tried is enough."""
    price, margin = estimate.price, estimate.margin.copy()
    taken, unsettled = np.zeros(len(market.user), dtype=bool), np.ones(len(price), dtype=bool)
    was_open = np.zeros(len(market.user), dtype=bool)
    for attempt in range(_TRIES):
        progress.report(f"{label}, the exact choice")
        doubts = _doubts(market, price, margin)
        unsettled[market.item[doubts.open[~was_open[doubts.open]]]] = True
        was_open[doubts.open] = True
        # Items that share no open user are independent, so a settled part is not solved again.
        part = _parts(market, doubts.open)
        items = np.isin(part, part[unsettled])
        again = items[market.item[doubts.open]]
        rest = replace(doubts, open=doubts.open[again], cost=doubts.cost[again])
        taken[doubts.taken] = True
        taken[rest.open], unsettled = _solve(market, rest, items, price, margin)
        if not unsettled.any():
            break
        if attempt:  # the fault may lie with the neighbours' prices
            margin[np.isin(part, part[unsettled])] *= 2
        margin[unsettled] *= 6
    return taken, unsettled


def _doubts(market: Market, price: Ints, margin: Ints) -> _Doubts:
    net, slack = market.gain - price[market.item], margin[market.item]
    worst, best = net - slack, net + slack
    last_taken = market.nth_best(worst, market.takes - 1)[0]
    first_left = market.nth_best(best, market.takes)[1]
    taken = worst > first_left[market.user]
    open_ = np.flatnonzero(~taken & (best >= last_taken[market.user]))
    threshold = (last_taken + first_left) // 2
    return _Doubts(np.flatnonzero(taken), open_, threshold[market.user[open_]] - net[open_])


def _parts(market: Market, offers: Ints) -> Ints:
    """Number the items so that those which these offers connect share a number."""
    from scipy.sparse.csgraph import connected_components

    user, item, n = market.user[offers], market.item[offers], len(market.target)
    follows = np.flatnonzero(user[1:] == user[:-1])
    links = sparse.coo_array((np.ones(len(follows)), (item[follows], item[follows + 1])), (n, n))
    part: Ints = connected_components(links, directed=False)[1]
    return part


def _solve(
    market: Market, doubts: _Doubts, items: Bools, price: Ints, margin: Ints | None
) -> tuple[Bools, Bools]:
    """The open offers that are taken, and those of `items` that had to buy or sell.

    The nodes are the items, a sink, and the users with an open offer.
    """
    n, step = len(market.target), market.step
    users, user = np.unique(market.user[doubts.open], return_inverse=True)
    item, sink = market.item[doubts.open], n
    takes = market.takes - np.bincount(market.user[doubts.taken], minlength=len(market.takes))
    extra = np.bincount(market.item[doubts.taken], minlength=n) - market.target

    # An item's steps below `first` are taken, those from `stop` on are not, and the rest are arcs.
    first = stop = np.zeros(n, np.int64)
    if step is not None:
        first, stop = extra, extra + np.bincount(item, minlength=n)
        if margin is not None:
            fewest, most = -((margin - price) // step), (price + margin) // step + 1
            first, stop = np.clip(first, fewest, most), np.clip(stop, fewest, most)
    stepper = np.repeat(np.arange(n), np.where(items, stop - first, 0))
    step_cost = (step or 0) * (first[stepper] + places_in_groups(stepper)) - price[stepper]

    supply = np.concatenate([np.where(items, extra - first, 0), [0], takes[users]])
    supply[sink] = -supply.sum()
    tail, head = [sink + 1 + user, stepper], [item, np.full(len(stepper), sink)]
    capacity, cost = [np.ones(len(item) + len(stepper), np.int64)], [doubts.cost, step_cost]
    traders = np.empty(0, np.int64)
    if margin is not None:
        traders = np.flatnonzero(items & ((np.bincount(item, minlength=n) > 0) | (supply[:n] != 0)))
        tail += [traders, np.full(len(traders), sink)]
        head += [np.full(len(traders), sink), traders]
        capacity += [np.tile(np.abs(supply[traders]) + len(users) + 1, 2)]
        cost += [np.tile(margin[traders], 2)]
    join = np.concatenate
    flow = min_cost_flow(join(tail), join(head), join(capacity), join(cost), supply)
    traded = np.zeros(n, dtype=bool)
    traded[np.tile(traders, 2)[flow[len(item) + len(stepper) :] > 0]] = True
    return flow[: len(item)] > 0, traded
