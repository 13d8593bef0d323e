"""Putting users and items that share offers near each other, which suits the processor's cache."""

import numpy as np
from scipy import sparse

from itemfair._arrays import Ints
from itemfair._measures.lists import Lists

_RANKS = 6  # of each list: enough to tell which items belong together


def offers_in_order(lists: Lists, user_order: Ints, item_order: Ints) -> tuple[Ints, Ints]:
    """The slots, a whole list at a time, and their items numbered from 0.

    Only the lists' content and the two orders decide the result, and not the order of a file.
    """
    item = item_order[lists.item]
    item = (np.cumsum(np.bincount(item) > 0) - 1)[item]
    follows = np.flatnonzero((lists.position > 0) & (lists.position < _RANKS))
    item = _places_in_a_walk(item[follows - 1], item[follows], item.max() + 1)[item]

    first = np.flatnonzero(lists.position == 0)
    order = np.lexsort((user_order[lists.owner[lists.list_id[first]]], item[first]))
    lengths = np.diff(first, append=len(item))[order]
    slots = np.arange(len(item)) + np.repeat(first[order] - (np.cumsum(lengths) - lengths), lengths)
    return slots, item[slots]


def _places_in_a_walk(one: Ints, other: Ints, n: int) -> Ints:
    """Each node's place in a breadth-first walk over the links between `one` and `other`.

    Unlike a Cuthill-McKee order, it needs no sort whose ties might fall by the processor.
    """
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    def graph(tail: Ints, head: Ints) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(tail)), (tail, head)), (n, n))

    links = graph(one, other)
    entries = np.unique(connected_components(links, directed=False)[1], return_index=True)[1]
    whole = links + graph(entries[:-1], entries[1:])
    return np.argsort(breadth_first_order(whole, 0, directed=False, return_predecessors=False))
