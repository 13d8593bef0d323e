"""The problem's data for re-ranking, in whole numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from itemfair._arrays import Ints


@dataclass(frozen=True)
class Offers:
    """Each user takes a fixed number of offers. The items' costs are counted from their targets.

    An item that is d over its target pays `step` * d for one more user, so `step` is the weight.
    Without it, every item must meet its target exactly.
    """

    user: Ints  # of each offer, ascending
    item: Ints  # of each offer
    gain: Ints  # of each offer
    takes: Ints  # for each user
    target: Ints  # for each item
    step: int | None
    # These two only guide the search for prices.
    spread: float  # the usual distance between a user's best and worst gain
    spacing: float  # the usual distance between a user's neighbouring gains

    @cached_property
    def per_user(self) -> Ints:
        return np.bincount(self.user)

    @cached_property
    def first(self) -> Ints:
        """Each user's first offer."""
        return np.cumsum(self.per_user) - self.per_user

    def nth_best(self, value: Ints, nth: Ints) -> tuple[Ints, Ints]:
        """Close bounds on each user's nth highest value, from 0.

        One sort of (user, value) serves all users, and the values' last bits make room for that.
        """
        top, room = int(value.max()), 62 - len(self.takes).bit_length()
        dropped = max((top - int(value.min())).bit_length() - room, 0)
        keys = (top - value) >> dropped
        keys |= self.user << room
        keys.sort()
        most = top - ((keys[self.first + nth] & ((1 << room) - 1)) << dropped)
        return most - ((1 << dropped) - 1), most
