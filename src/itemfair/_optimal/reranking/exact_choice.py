"""The best offers, from a flow over only those that the estimated prices leave in doubt.

Each item has an arc to the sink and one from it, which cost its margin. No price of that flow can
then stray further from the estimate, and an item that uses such an arc needs a wider margin.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from itemfair import _progress as progress
from itemfair._arrays import Bools, Ints, places_in_groups
from itemfair._optimal.flows.or_tools import min_cost_flow
from itemfair._optimal.reranking.offers import Offers
from itemfair._optimal.reranking.price_estimates import Estimate, estimate_prices

_TRIES = 4  # of ever wider margins
_MOST_PARTS = 100  # that get a flow of their own


@dataclass(frozen=True)
class _Doubts:
    taken: Ints  # the offers that are taken at any prices within the margins
    open: Ints  # those that are taken at some
    cost: Ints  # of each open offer, near 0: its user's threshold less its gain after the price


def best_choice(offers: Offers, label: str) -> Bools:
    """Which offers are taken. `label` names the work in the line of progress."""
    per_user = np.bincount(offers.user, minlength=len(offers.takes))
    chooses = (offers.takes > 0) & (offers.takes < per_user)
    if chooses.all():
        return _choose(offers, label)
    taken, kept = (offers.takes >= per_user)[offers.user], np.flatnonzero(chooses[offers.user])
    if len(kept):
        choosers = replace(
            offers,
            user=(np.cumsum(chooses) - 1)[offers.user[kept]],
            item=offers.item[kept],
            gain=offers.gain[kept],
            takes=offers.takes[chooses],
            target=offers.target - np.bincount(offers.item[taken], minlength=len(offers.target)),
        )
        taken[kept] = _choose(choosers, label)
    return taken


def _choose(offers: Offers, label: str) -> Bools:
    """Every user here has a choice."""
    estimate, n = estimate_prices(offers, label), len(offers.target)
    taken, unsettled = np.zeros(len(offers.user), dtype=bool), np.ones(n, dtype=bool)
    if estimate is not None:
        taken, unsettled = _within_margins(offers, estimate, label)
    if not unsettled.any():
        return taken

    # What is left is solved with all its offers open. Large parts are quicker one at a time.
    every_offer = np.arange(len(offers.user))
    cost = np.maximum.reduceat(offers.gain, offers.first)[offers.user] - offers.gain
    part = _parts(offers, every_offer)
    is_left = np.isin(part, part[unsettled])
    is_large = np.bincount(part[offers.item], minlength=n) > len(cost) // _MOST_PARTS
    batch = np.where(is_large[part], part, -1)
    batch_of_offer = np.where(is_left, batch, -2).astype(np.int32)[offers.item]
    for number in np.unique(batch[is_left]):
        progress.report(f"{label}, the exact choice")
        items = is_left & (batch == number)
        open_ = np.flatnonzero(batch_of_offer == number)
        doubts = _Doubts(open_[:0], open_, cost[open_])
        taken[open_] = _solve(offers, doubts, items, np.zeros(n, np.int64), None)[0]
    return taken


def _within_margins(offers: Offers, estimate: Estimate, label: str) -> tuple[Bools, Bools]:
    """The offers that are taken, and the items for which no margin that was tried is enough."""
    price, margin = estimate.price, estimate.margin.copy()
    taken, unsettled = np.zeros(len(offers.user), dtype=bool), np.ones(len(price), dtype=bool)
    was_open = np.zeros(len(offers.user), dtype=bool)
    for attempt in range(_TRIES):
        progress.report(f"{label}, the exact choice")
        doubts = _doubts(offers, price, margin)
        unsettled[offers.item[doubts.open[~was_open[doubts.open]]]] = True
        was_open[doubts.open] = True
        # Items that share no open user are independent, so a settled part is not solved again.
        part = _parts(offers, doubts.open)
        items = np.isin(part, part[unsettled])
        again = items[offers.item[doubts.open]]
        rest = replace(doubts, open=doubts.open[again], cost=doubts.cost[again])
        taken[doubts.taken] = True
        taken[rest.open], unsettled = _solve(offers, rest, items, price, margin)
        if not unsettled.any():
            break
        if attempt:  # the fault may lie with the neighbours' prices
            margin[np.isin(part, part[unsettled])] *= 2
        margin[unsettled] *= 6
    return taken, unsettled


def _doubts(offers: Offers, price: Ints, margin: Ints) -> _Doubts:
    net, slack = offers.gain - price[offers.item], margin[offers.item]
    worst, best = net - slack, net + slack
    last_taken = offers.nth_best(worst, offers.takes - 1)[0]
    first_left = offers.nth_best(best, offers.takes)[1]
    taken = worst > first_left[offers.user]
    open_ = np.flatnonzero(~taken & (best >= last_taken[offers.user]))
    threshold = (last_taken + first_left) // 2
    return _Doubts(np.flatnonzero(taken), open_, threshold[offers.user[open_]] - net[open_])


def _parts(offers: Offers, which: Ints) -> Ints:
    """Number the items so that those which these offers connect share a number."""
    from scipy.sparse.csgraph import connected_components

    user, item, n = offers.user[which], offers.item[which], len(offers.target)
    follows = np.flatnonzero(user[1:] == user[:-1])
    links = sparse.coo_array((np.ones(len(follows)), (item[follows], item[follows + 1])), (n, n))
    part: Ints = connected_components(links, directed=False)[1]
    return part


def _solve(
    offers: Offers, doubts: _Doubts, items: Bools, price: Ints, margin: Ints | None
) -> tuple[Bools, Bools]:
    """The open offers that are taken, and those of `items` whose margin is too narrow.

    The nodes are the items, a sink, and the users with an open offer.
    """
    n, step = len(offers.target), offers.step
    users, user = np.unique(offers.user[doubts.open], return_inverse=True)
    item, sink = offers.item[doubts.open], n
    takes = offers.takes - np.bincount(offers.user[doubts.taken], minlength=len(offers.takes))
    extra = np.bincount(offers.item[doubts.taken], minlength=n) - offers.target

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
    bounded = np.empty(0, np.int64)
    if margin is not None:
        bounded = np.flatnonzero(items & ((np.bincount(item, minlength=n) > 0) | (supply[:n] != 0)))
        tail += [bounded, np.full(len(bounded), sink)]
        head += [np.full(len(bounded), sink), bounded]
        capacity += [np.tile(np.abs(supply[bounded]) + len(users) + 1, 2)]
        cost += [np.tile(margin[bounded], 2)]
    join = np.concatenate
    flow = min_cost_flow(join(tail), join(head), join(capacity), join(cost), supply)
    too_narrow = np.zeros(n, dtype=bool)
    too_narrow[np.tile(bounded, 2)[flow[len(item) + len(stepper) :] > 0]] = True
    return flow[: len(item)] > 0, too_narrow
