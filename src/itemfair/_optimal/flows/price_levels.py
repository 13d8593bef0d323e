"""Prices for a network whose arcs cost nothing, found exactly by repeated minimum cuts.

Each node has a price on one of a few levels, and the higher its price, the less it wants to send.
An arc is used if it runs from a higher price to a lower. One maximum flow then tells which nodes
lie above a given level, and the two sides never trade again, so one flow can split both again
(Hochbaum, "An efficient algorithm for image segmentation, Markov random fields and related
problems", 2001).
"""

from collections.abc import Callable

import numpy as np

from itemfair._arrays import Bools, Ints
from itemfair._optimal.flows.minimum_cut import minimum_cut


def find_levels(
    tail: Ints,
    head: Ints,
    supply: Callable[[Ints], Ints],
    highest: Ints,
    guess: Callable[[Ints, Ints, Ints], Ints] | None = None,
) -> tuple[Ints, Bools]:
    """Each node's level, and the arcs in use, which are final between different levels.

    Arcs carry one unit. `supply(level)` is what each node would send, less what it would take, at
    a price between that level and the next. No node lies above `highest`.

    Nodes not yet told apart share the lowest level that they can have. The level that is tried next
    is halfway, or `guess(lowest, sent, room)`: `sent` is what each node sends, less what it takes,
    and `room` is how much more it could take.
    """
    n_nodes = len(highest)
    low, high, used = np.zeros_like(highest), highest, np.zeros(len(tail), dtype=bool)
    sent, arcs = np.zeros(n_nodes, np.int64), np.arange(len(tail))
    start, end = tail, head  # an arc in use is turned round, so that it can be given up
    while (is_open := low < high).any():
        group = np.where(is_open, low, -1 - np.arange(n_nodes)).astype(np.int32)
        within = np.flatnonzero(group[start] == group[end])
        arcs, start, end = arcs[within], start[within], end[within]
        level = (low + high) // 2
        if guess and len(arcs) > n_nodes:  # it saves large flows, but halving ends sooner
            level = guess(low, sent, np.bincount(end, minlength=n_nodes))
        level = np.maximum(np.minimum(level, high - 1), low)

        excess = np.where(is_open, supply(level) - sent, 0)
        moved, above = minimum_cut(start, end, excess, low)
        used[arcs[moved]] ^= True
        sent += np.bincount(start[moved], minlength=n_nodes)
        sent -= np.bincount(end[moved], minlength=n_nodes)
        start[moved], end[moved] = end[moved], start[moved]
        low, high = np.where(above, level + 1, low), np.where(is_open & ~above, level, high)
    return low, used
