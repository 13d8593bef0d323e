"""A minimum cut of a network whose arcs carry one unit. Counting settles part of it first."""

import numpy as np

from itemfair._analyses.frontier.solver import max_flow
from itemfair._arrays import Bools, Ints

_WORTH_A_PASS = 0.05  # of the arcs that are left


def minimum_cut(tail: Ints, head: Ints, supply: Ints) -> tuple[Ints, Bools]:
    """The arcs in use, and the nodes that the supply left over can reach.

    No arc from one of those nodes to another kind is free, and none the other way is in use.
    """
    n_nodes, arcs, used = len(supply), np.arange(len(tail)), []
    while len(arcs):
        # A node that wants all that its arcs can bring is never reached, and one that has more
        # than its arcs can carry always is. Either way, those arcs may as well be used.
        takes_all = np.bincount(head, minlength=n_nodes) <= -supply
        gives_all = np.bincount(tail, minlength=n_nodes) < supply
        kind = takes_all.astype(np.int8) - gives_all
        of_tail, of_head = kind[tail], kind[head]
        is_left = (of_tail | of_head) == 0
        if np.count_nonzero(is_left) > (1 - _WORTH_A_PASS) * len(arcs):
            break
        full = np.flatnonzero(of_tail < of_head)
        used.append(arcs[full])
        supply = supply + np.bincount(head[full], minlength=n_nodes)
        supply -= np.bincount(tail[full], minlength=n_nodes)
        left = np.flatnonzero(is_left)
        arcs, tail, head = arcs[left], tail[left], head[left]
    flow, reached = max_flow(tail, head, np.ones(len(arcs), np.int64), supply)
    return np.concatenate([*used, arcs[flow > 0]]), reached
