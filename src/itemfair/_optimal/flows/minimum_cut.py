"""A minimum cut of a network whose arcs carry one unit, with the solver given few of the arcs."""

import numpy as np

from itemfair._arrays import Bools, Ints
from itemfair._optimal.flows.or_tools import max_flow

_WORTH_A_PASS = 0.1  # the share of the arcs that counting must settle
_ARCS_IN_A_BATCH = 100_000  # which fit in the processor's cache
_WORTH_A_SAMPLE = 0.1  # the supply for each arc. With less, the whole flow is quick
_SPARE = 3  # arcs in a sample, for each that a node can use
_LARGEST_SAMPLE = 0.7  # as a share of the arcs


def minimum_cut(tail: Ints, head: Ints, supply: Ints, group: Ints) -> tuple[Ints, Bools]:
    """The arcs in use, and the nodes that the supply left over can reach.

    Every arc out of those nodes is in use, and none into them. No arc joins two groups of nodes.
    """
    if len(tail) < _ARCS_IN_A_BATCH:
        return _cut(tail, head, supply)
    used, left, supply = _settle_by_counting(tail, head, supply)
    tail, head, reached = tail[left], head[left], supply > 0
    batch = np.cumsum(np.bincount(group[tail], minlength=group.max() + 1)) // _ARCS_IN_A_BATCH
    batch_of_node = batch.astype(np.int32)[group]
    batch_of_arc = batch_of_node[tail]
    for number in np.unique(batch):
        arcs, nodes = np.flatnonzero(batch_of_arc == number), batch_of_node == number
        if len(arcs):
            carrying, found = _cut(tail[arcs], head[arcs], supply * nodes)
            used.append(left[arcs[carrying]])
            reached[nodes] = found[nodes]
    return np.concatenate([left[:0], *used]), reached


def _settle_by_counting(tail: Ints, head: Ints, supply: Ints) -> tuple[list[Ints], Ints, Ints]:
    """The arcs that may as well be used, those that are left open, and the supply that is left.

    A node that wants all that its arcs can bring is never reached. One that has more than its arcs
    can carry off always is.
    """
    n_nodes, left, used = len(supply), np.arange(len(tail)), []
    while len(left):
        takes_all = np.bincount(head, minlength=n_nodes) <= -supply
        gives_all = np.bincount(tail, minlength=n_nodes) < supply
        need = takes_all.astype(np.int8) - gives_all
        of_tail, of_head = need.take(tail), need.take(head)
        is_open = (of_tail | of_head) == 0
        if np.count_nonzero(is_open) > (1 - _WORTH_A_PASS) * len(left):
            break
        full, open_ = np.flatnonzero(of_tail < of_head), np.flatnonzero(is_open)
        used.append(left[full])
        supply = supply + np.bincount(head[full], minlength=n_nodes)
        supply -= np.bincount(tail[full], minlength=n_nodes)
        left, tail, head = left[open_], tail[open_], head[open_]
    return used, left, supply


def _cut(tail: Ints, head: Ints, supply: Ints) -> tuple[Ints, Bools]:
    """A popular item can use few of its arcs, so a sample of them often gives the cut."""
    has_much_to_move = supply[supply > 0].sum() > _WORTH_A_SAMPLE * len(tail)
    if len(tail) > _ARCS_IN_A_BATCH and has_much_to_move:
        arriving, leaving = (np.bincount(end, minlength=len(supply)) for end in (head, tail))
        chance = _SPARE * (leaving - supply + 1) / np.maximum(arriving, 1)
        sample = np.flatnonzero(np.random.default_rng(0).random(len(head)) < chance[head])
        if len(sample) < _LARGEST_SAMPLE * len(tail):
            flow, reached = max_flow(tail[sample], head[sample], np.ones_like(sample), supply)
            crosses_untried = reached[tail] & ~reached[head]
            crosses_untried[sample] = False
            if not crosses_untried.any():
                return sample[flow > 0], reached
    flow, reached = max_flow(tail, head, np.ones_like(tail), supply)
    return np.flatnonzero(flow), reached
