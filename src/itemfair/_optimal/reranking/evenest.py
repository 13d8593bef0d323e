"""The most even counts that deeper lists allow, and the choice with the highest gain among them."""

from dataclasses import dataclass, replace

import numpy as np

from itemfair import _progress as progress
from itemfair._arrays import Bools, Ints, sorting
from itemfair._optimal.flows.price_levels import find_levels
from itemfair._optimal.reranking.exact_choice import best_choice
from itemfair._optimal.reranking.offers import Offers

_FILLINGS = 6  # which only improve a guess


@dataclass(frozen=True)
class Levels:
    """They describe every choice with the least sum of squared counts.

    An item on level t has the count t or t + 1. A user takes all offers of items on a lower level
    than the user's own, none on a higher, and the rest from the same level.
    """

    of_users: Ints
    of_items: Ints


def evenest_levels(user: Ints, item: Ints, takes: Ints) -> Levels:
    """From offers of items to users, and the number of them that each user takes."""
    m, n = len(takes), int(item.max()) + 1
    most_offers = np.bincount(item).max()

    def supply(level: Ints) -> Ints:
        return np.concatenate([takes, -1 - level[m:]])

    def even_level(lowest: Ints, sent: Ints, room: Ints) -> Ints:
        """For each group, the level at which its items could share its slots, offers allowing."""
        progress.report("the evenest counts")
        slots = np.bincount(lowest, np.concatenate([takes, np.zeros(n)]) - sent)
        group, most, count = lowest[m:], (room - sent)[m:], np.zeros(len(slots))
        for _ in range(_FILLINGS):
            is_full = most < count[group]
            left = slots - np.bincount(group, most * is_full, len(slots))
            with_room = np.bincount(group, ~is_full, len(slots))
            count = np.maximum(count, left / np.maximum(with_room, 1))
        return count.astype(np.int64)[lowest]

    level, _ = find_levels(user, m + item, supply, np.full(m + n, most_offers), even_level)
    return Levels(level[:m], level[m:])


def best_of_evenest(offers: Offers, levels: Levels) -> Bools:
    """Which offers are taken. Their own targets and step do not matter."""
    m, n, level = len(offers.takes), len(offers.target), levels.of_items
    lead = levels.of_users[offers.user] - level[offers.item]
    taken, tied = lead > 0, np.flatnonzero(lead == 0)
    takes = offers.takes - np.bincount(offers.user[taken], minlength=m)
    target = level + 1 - np.bincount(offers.item[taken], minlength=n)

    # Every item aims at t + 1. A made-up user on each level takes the items that stay at t.
    n_levels = int(max(level.max(), levels.of_users.max())) + 1
    left_over = np.bincount(level, target, n_levels) - np.bincount(levels.of_users, takes, n_levels)
    by_level = sorting(level, n_levels)
    rest = replace(
        offers,
        user=np.concatenate([offers.user[tied], m + level[by_level]]),
        item=np.concatenate([offers.item[tied], by_level]),
        gain=np.concatenate([offers.gain[tied], np.zeros(n, np.int64)]),
        takes=np.concatenate([takes, left_over.astype(np.int64)]),
        target=target,
        step=None,
    )
    taken[tied] = best_choice(rest, "the evenest lists")[: len(tied)]
    return taken
