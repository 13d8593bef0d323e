"""Recommendation lists as flat integer arrays, so that ragged lists need no padding."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from itemfair._arrays import Bools, Floats, Ints, is_among, places_in_groups

# Each is (j, position, how many lists have their item number j at that position), counted from 0.
Shifts = tuple[tuple[int, int, int], ...]


@dataclass(frozen=True)
class Lists:
    """One entry for each filled slot, ordered by list and then by position (from 0).

    `owner` gives each list's user. A user who owns several lists was served in several rounds.
    A generated list may have empty slots, whose positions are skipped.
    """

    list_id: Ints
    position: Ints
    item: Ints
    owner: Ints
    n_items: int
    round: Ints | None = None  # of each list, numbered as the test set's rounds are
    rounds_given: Ints | None = None  # of each user, if a list may have only empty slots

    @classmethod
    def from_matrix(cls, matrix: Ints, n_items: int) -> "Lists":
        """From users x k, or users x rounds x k. Trailing -1 marks an empty slot."""
        rows = matrix.reshape(-1, matrix.shape[-1])
        list_id, position = np.nonzero(rows >= 0)
        owner = np.repeat(np.arange(len(matrix)), len(rows) // len(matrix))
        return cls(list_id, position, rows[list_id, position], owner, n_items)

    def window(self, first_rank: int, last_rank: int) -> "Lists":
        """The ranks from first to last (from 1, inclusive), as lists of their own."""
        inside = (self.position >= first_rank - 1) & (self.position < last_rank)
        if first_rank == 1 and inside.all():
            return self
        return replace(
            self,
            list_id=self.list_id[inside],
            position=self.position[inside] - (first_rank - 1),
            item=self.item[inside],
        )

    def of_users(self, users: Ints) -> tuple["Lists", Bools]:
        """Only the lists of these users, who are in ascending order; and which slots remain."""
        kept = is_among(self.owner, users)[self.list_id]
        given = self.rounds_given
        if given is not None:
            given = given * is_among(np.arange(len(given)), users)
        slots = (self.list_id[kept], self.position[kept], self.item[kept])
        return Lists(*slots, self.owner, self.n_items, self.round, given), kept

    def top(self, k: int) -> "Lists":
        return self if len(self.depth) <= k else self.window(1, k)

    @cached_property
    def lengths(self) -> Ints:
        return np.bincount(self.list_id, minlength=len(self.owner))

    @cached_property
    def rounds(self) -> Ints:
        """For each user, the number of lists that hold anything."""
        return np.bincount(self.owner[self.lengths > 0], minlength=self.owner.max() + 1)

    @cached_property
    def depth(self) -> tuple[int, ...]:
        """For each position, the number of lists that fill it: (m,) * k for full lists."""
        return tuple(np.bincount(self.position).tolist())

    @property
    def rounds_served(self) -> Ints:
        """`rounds`, with the lists whose slots are all empty: they miss, and expose nothing."""
        return self.rounds if self.rounds_given is None else self.rounds_given

    @cached_property
    def has_empty_slots(self) -> bool:
        """Whether any list has an empty slot above a filled one."""
        lengths = self.lengths[self.lengths > 0]
        return bool((self.position[np.cumsum(lengths) - 1] >= lengths).any())

    def closed_up(self) -> "Lists":
        """The same items, moved up into any empty slots."""
        if not self.has_empty_slots:
            return self
        return replace(self, position=places_in_groups(self.list_id))

    @cached_property
    def shifts(self) -> Shifts:
        """How empty slots move these lists' items down from their places in `closed_up`."""
        if not self.has_empty_slots:
            return ()
        span, nth = len(self.depth), self.closed_up().position
        moves, times = np.unique(
            (nth * span + self.position)[nth < self.position], return_counts=True
        )
        return tuple(
            zip((moves // span).tolist(), (moves % span).tolist(), times.tolist(), strict=True)
        )

    @property
    def user(self) -> Ints:
        return self.owner[self.list_id]

    @property
    def has_rounds(self) -> bool:
        return bool(self.rounds.max() > 1)


def tie_groups(lists: Lists, score: Floats) -> Ints:
    """Number the stretches of equal scores within each list."""
    starts = np.diff(lists.list_id, prepend=-1) != 0
    starts[1:] |= score[1:] != score[:-1]
    return np.cumsum(starts) - 1


def shuffle_ties(lists: Lists, score: Floats, seed: int) -> Lists:
    draws, group = np.random.default_rng(seed).random(len(score)), tie_groups(lists, score)
    tied, item = np.flatnonzero(np.bincount(group)[group] > 1), lists.item.copy()
    item[tied] = item[tied[np.lexsort((draws[tied], group[tied]))]]
    return replace(lists, item=item)
