"""The rankings between which the corrected joint measures are scaled.

Each has t of a user's relevant items on top, and the rest at the bottom of the catalogue. It is cut
at the length of the user's own list. "First" has t = R, and "last" has t = 0.
"""

from dataclasses import dataclass

import numpy as np

from itemfair._arrays import Floats, Ints, places_in_groups


@dataclass(frozen=True)
class Shapes:
    """Pairs of a number of relevant items and a list's length."""

    size: Ints
    length: Ints
    n: int

    def _parts(self, weights: Floats, on_top: Ints | int) -> tuple[Floats, Floats]:
        running = np.append(0.0, np.cumsum(weights))
        above_the_rest = np.minimum(self.n - self.size + on_top, self.length)
        bottom = running[self.length] - running[above_the_rest]
        return running[np.minimum(on_top, self.length)], bottom

    def at_hits(self, weights: Floats, on_top: Ints | int) -> Floats:
        """The sum of the weights of the positions that hold a hit."""
        top, bottom = self._parts(weights, on_top)
        return top + bottom

    def pair_differences(self, weights: Floats, on_top: Ints | int) -> Floats:
        """The sum of the differences between the falling weights of every two relevant items."""
        top, bottom = self._parts(weights, on_top)
        by_position = self.at_hits(weights * np.arange(len(weights)), on_top)
        # All n - R other items come before a hit at the bottom, and none before a hit on top.
        by_earlier_hits = by_position - (self.n - self.size) * bottom
        return (self.size - 1) * (top + bottom) - 2 * by_earlier_hits

    def every_split(self, most: int) -> tuple["Shapes", Ints, Ints]:
        """Each shape once for each t from 1 to min(R, most); those t; where each shape starts."""
        times = np.minimum(self.size, most)
        shape = np.repeat(np.arange(len(times)), times)
        repeated = Shapes(self.size[shape], self.length[shape], self.n)
        return repeated, places_in_groups(shape) + 1, np.cumsum(times) - times


def distinct_shapes(size: Ints, length: Ints, n: int) -> tuple[Shapes, Ints]:
    """The shapes that occur, and each user's among them."""
    span = int(length.max()) + 1
    keys, of_user = np.unique(size * span + length, return_inverse=True)
    return Shapes(keys // span, keys % span, n), of_user
