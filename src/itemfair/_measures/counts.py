"""How often each item is recommended, held so that sums over the items are quick.

This is the fast path under `originals.py`. Items with the same count are taken together, so a sum
has a term for each distinct count. Many runs can be held at once, which the significance test
needs: every result then has an entry for each run.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from itemfair._arrays import Floats

Score: TypeAlias = Any  # a float, or an array with one for each run
# Gives an item's term from its count c. Its further arguments are figures of the item's run.
Term: TypeAlias = Callable[..., Any]

log = np.vectorize(math.log, [float])  # NumPy's own rounds differently on some processors


@dataclass(frozen=True)
class Counts:
    """c(i), the number of lists that hold item i, for a catalogue of n items."""

    distinct: Floats  # the counts above 0 that occur, ascending
    items: Floats  # how many items have each of them; with many runs, a row for each
    n: int

    @classmethod
    def of(cls, counts: ArrayLike, n: int) -> Self:
        """From each item's count, or a row of them for each run. Items left out count 0.

        >>> Counts.of([[5, 0, 5], [1, 5, 0]], n=9)
        Counts(distinct=array([1., 5.]), items=array([[0., 2.],
               [1., 1.]]), n=9)
        """
        counts = np.asarray(counts)
        runs, width = counts.shape[:-1], int(counts.max()) + 1
        starts = width * np.arange(math.prod(runs)).reshape(*runs, 1)
        items = np.bincount((counts + starts).ravel(), minlength=starts.size * width)
        distinct = np.flatnonzero(items.reshape(-1, width)[:, 1:].any(axis=0)) + 1
        items = items.reshape(*runs, -1)[..., distinct]
        return cls(distinct.astype(float), items.astype(float), n)

    @cached_property
    def slots(self) -> Score:
        """The sum of the counts, which is km for full lists."""
        return self.sum(lambda c: c)

    @cached_property
    def recommended(self) -> Score:
        """|R|, the number of items that are in any list."""
        return self.items.sum(-1)

    def sum(self, term: Term, *of_run: Score) -> Score:
        """The sum over R of term(c, *of_run), where the terms are whole numbers."""
        return (self.items * self._terms(term, of_run)).sum(-1)

    def sum_of_fractions(self, term: Term, *of_run: Score) -> Score:
        """The same item by item, so that a run's sum rounds alike whichever runs are beside it."""
        terms = self._terms(term, of_run)
        rows = zip(np.atleast_2d(terms), np.atleast_2d(self.items).astype(int), strict=True)
        return np.reshape([row.repeat(items).sum() for row, items in rows], terms.shape[:-1])

    def _terms(self, term: Term, of_run: tuple[Score, ...]) -> Any:
        return term(self.distinct, *(np.asarray(figure)[..., None] for figure in of_run))

    def shortfall_from(self, targets: Floats) -> Floats:
        """For each target, the sum over R of max(target - c, 0)."""
        first_reaching = np.searchsorted(self.distinct, targets)

        def sum_below(amounts: Floats) -> Floats:
            return (np.cumsum(amounts, axis=-1) - amounts)[..., first_reaching]

        return sum_below(self.items) * targets - sum_below(self.items * self.distinct)

    def sum_of_differences(self) -> Score:
        """The sum of |c(i) - c(j)| over all pairs of the n items."""
        reaching = np.cumsum(self.items[..., ::-1], axis=-1)[..., ::-1]
        return _sum_of_steps(self.distinct, reaching, self.n)


def sum_of_differences(ascending: Floats, n: int) -> Score:
    """The sum of |x(i) - x(j)| over all pairs of n values, of which those not given are 0.

    >>> float(sum_of_differences(np.array([1.0, 3.0]), n=3))  # 1 + 3 + 2
    6.0
    """
    return _sum_of_steps(ascending, np.arange(ascending.shape[-1], 0, -1.0), n)


def _sum_of_steps(levels: Floats, reaching: Floats, n: int) -> Score:
    """A step up to a level parts each item that reaches it from each that does not.

    No terms cancel, so equal values give exactly 0.
    """
    steps = np.diff(levels, prepend=0) * reaching
    steps *= n - reaching
    return steps.sum(-1)
