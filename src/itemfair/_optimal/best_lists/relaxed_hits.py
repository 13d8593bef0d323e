"""The best hits and counts if a filler may be any item, found by minimum cuts.

Once the price of the fillers' node is known, `find_levels` finds all other prices. So that one is
searched for: it is right if the hits and counts that go with it can use up exactly all slots.
Costs here are whole numbers.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from itemfair._arrays import Bools, Ints, places_in_groups
from itemfair._optimal.flows.or_tools import max_flow
from itemfair._optimal.flows.price_levels import find_levels


@dataclass(frozen=True)
class PossibleHits:
    """The pairs that can be hits, by user, and what a user's first, second, ... hit gains."""

    user: Ints
    item: Ints
    gain_user: Ints  # the user of each gain
    gain: Ints  # a user's never rise
    m: int
    n: int

    @cached_property
    def fans(self) -> Ints:
        """For each item, the users for whom it can be a hit."""
        return np.bincount(self.item, minlength=self.n)

    @cached_property
    def most(self) -> Ints:
        """For each user, the most hits that fit in the list."""
        return np.bincount(self.gain_user, minlength=self.m)

    @cached_property
    def distinct_gains(self) -> Ints:
        return np.unique(self.gain)

    def worth_more_than(self, price: Ints) -> Ints:
        """For each user, the number of hits that gain more than the user's price."""
        return np.bincount(self.gain_user[self.gain > price[self.gain_user]], minlength=self.m)


@dataclass(frozen=True)
class Relaxed:
    is_hit: Bools  # for each pair
    counts: Ints  # for each item, with its fillers


def best_hits(hits: PossibleHits, slots: int, steps: Ints) -> Relaxed:
    """The highest gain less costs, where an item with count c pays `steps[c]` for one more slot.

    The fillers' best price is one at which an item's step ties with it, or with it and a gain.
    """
    share = -(-slots // hits.n)
    found = _search(hits, slots, steps, steps[: share + 1], _likely_count(hits, slots, steps))
    if isinstance(found, int):
        low, high = steps[found - 1 : found + 1]
        first, stop = (np.searchsorted(steps, end + hits.distinct_gains) for end in (low, high))
        spans = zip(first, stop, hits.distinct_gains, strict=True)
        ties = [steps[start:end] - gain for start, end, gain in spans]
        prices = np.unique(np.concatenate([steps[:0], *ties]))
        found = _search(hits, slots, steps, prices[prices > low], None)
    if isinstance(found, int):
        raise RuntimeError("No price of the fillers fills every slot.")
    return found


def _likely_count(hits: PossibleHits, slots: int, steps: Ints) -> int:
    """A guess at the count up to which fillers raise the items."""
    typical = int(np.median(hits.gain)) if len(hits.gain) else 0
    counts = np.arange(-(-slots // hits.n) + 1)
    with_hits = np.searchsorted(steps, steps[counts] + typical, side="right")
    fans, items = np.unique(hits.fans, return_counts=True)
    filled = np.clip(fans, counts[:, None], with_hits[:, None]) @ items
    return max(int(np.searchsorted(filled, slots)) - 1, 0)


def _search(
    hits: PossibleHits, slots: int, steps: Ints, prices: Ints, guess: int | None
) -> Relaxed | int:
    """Try these as the fillers' price. If none will do, give the place of the right one."""
    low, high, stride = 0, len(prices), 1
    while low < high:
        at = guess if guess is not None and low <= guess < high else (low + high) // 2
        found = _at_filler_price(hits, slots, steps - prices[at])
        if isinstance(found, Relaxed):
            return found
        low, high = (at + 1, high) if found > 0 else (low, at)
        guess, stride = None if guess is None else at + found * stride, 2 * stride
    return low


def _at_filler_price(hits: PossibleHits, slots: int, steps: Ints) -> Relaxed | int:
    """The optimum, or else +1 if the fillers' price must rise and -1 if it must fall.

    `steps`, and all prices here, are what exceeds the fillers' price.
    """
    m, n = hits.m, hits.n
    # An item that fillers would raise past its number of fans refuses no hit: those come first.
    is_spare = hits.fans[hits.item] <= np.searchsorted(steps, 0)
    spare = np.flatnonzero(is_spare)
    spare = spare[places_in_groups(hits.user[spare]) < hits.most[hits.user[spare]]]
    spare_of_user = np.bincount(hits.user[spare], minlength=m)
    spare_of_item = np.bincount(hits.item[spare], minlength=n)
    contested = np.flatnonzero(~is_spare & (spare_of_user < hits.most)[hits.user])
    tail, head = hits.user[contested], m + hits.item[contested]

    top_gain = hits.distinct_gains.max(initial=0)
    prices = np.union1d(np.append(0, hits.distinct_gains), steps[(steps > 0) & (steps < top_gain)])

    def wanted(price: Ints) -> tuple[Ints, Ints]:
        """The users' hits and the items' counts just above these prices."""
        return hits.worth_more_than(price[:m]), np.searchsorted(steps, price[m:], side="right")

    def supply(level: Ints) -> Ints:
        of_user, of_item = wanted(prices[level])
        return np.concatenate([of_user - spare_of_user, spare_of_item - of_item])

    highest = np.full(m + n, len(prices) - 1)
    level, used = find_levels(tail, head, supply, highest)
    price = prices[level]
    fewest_hits, highest_count = wanted(price)
    most_hits, lowest_count = wanted(price - 1)

    # What is tied at these prices is free to move, within those limits, so that all slots are used.
    # All slots start at one node, and go to a user as hits, or to an item as fillers.
    user_hits = spare_of_user + np.bincount(tail[used], minlength=m)
    item_hits = spare_of_item + np.bincount(head[used] - m, minlength=n)
    source, sink = m + n, m + n + 1
    users, items = np.arange(m), m + np.arange(n)
    tied, filled = np.flatnonzero(level[tail] == level[head]), np.flatnonzero(level[m:] == 0)
    counts = np.clip(item_hits, lowest_count, highest_count)
    fillers = np.where(level[m:] == 0, np.maximum(counts - item_hits, 0), 0)[filled]
    ranges = [
        _Range(tail[tied], head[tied], used[tied], 0, 1),
        _Range(items, sink, counts, lowest_count, highest_count),
        _Range(source, users, np.clip(user_hits, fewest_hits, most_hits), fewest_hits, most_hits),
        _Range(source, items[filled], fillers, 0, slots),
    ]
    fixed = used.copy()
    fixed[tied] = False
    balance = np.concatenate([-spare_of_user, spare_of_item, [slots, -slots]])
    balance += np.bincount(head[fixed], minlength=sink + 1)
    balance -= np.bincount(tail[fixed], minlength=sink + 1)
    flows, stuck = _feasible_flow(ranges, balance)
    if stuck.any():
        return 1 if stuck[source] else -1
    used[tied] = flows[0] > 0
    is_hit = np.zeros(len(hits.user), dtype=bool)
    is_hit[spare], is_hit[contested] = True, used
    return Relaxed(is_hit, flows[1])


@dataclass(frozen=True)
class _Range:
    """Arcs, with their present flow and its limits. A single number stands for all of them."""

    tail: Ints | int
    head: Ints | int
    flow: Ints
    least: Ints | int
    most: Ints | int


def _feasible_flow(ranges: list[_Range], supply: Ints) -> tuple[list[Ints], Bools]:
    """Flows within the limits that meet the supplies, and the nodes where supply is left over."""
    tail, head, flow, least, most = (
        np.concatenate([np.broadcast_to(getattr(x, name), len(x.flow)) for x in ranges])
        for name in ("tail", "head", "flow", "least", "most")
    )
    excess = supply + np.bincount(head, flow, len(supply)) - np.bincount(tail, flow, len(supply))
    up, down = np.flatnonzero(flow < most), np.flatnonzero(flow > least)
    moved, stuck = max_flow(
        np.concatenate([tail[up], head[down]]),
        np.concatenate([head[up], tail[down]]),
        np.concatenate([(most - flow)[up], (flow - least)[down]]),
        excess.astype(np.int64),
    )
    flow[up] += moved[: len(up)]
    flow[down] -= moved[len(up) :]
    return np.split(flow, np.cumsum([len(x.flow) for x in ranges])[:-1]), stuck
