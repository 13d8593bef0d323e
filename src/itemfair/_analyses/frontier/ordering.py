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
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    item = item_order[lists.item]
    item = (np.cumsum(np.bincount(item) > 0) - 1)[item]
    n, follows = item.max() + 1, np.flatnonzero((lists.position > 0) & (lists.position < _RANKS))
    links = sparse.csr_array((np.ones(len(follows)), (item[follows - 1], item[follows])), (n, n))
    item = np.argsort(reverse_cuthill_mckee(links))[item]

    first = np.flatnonzero(lists.position == 0)
    order = np.lexsort((user_order[lists.owner[lists.list_id[first]]], item[first]))
    lengths = np.diff(first, append=len(item))[order]
    slots = np.arange(len(item)) + np.repeat(first[order] - (np.cumsum(lengths) - lengths), lengths)
    return slots, item[slots]
