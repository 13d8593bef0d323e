"""How much exposure each item gets, under the three examination functions."""

from dataclasses import dataclass

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._measures.lists import Lists


@dataclass(frozen=True)
class Exposure:
    """All that the original fairness measures need. Items past the arrays' end have no exposure.

    It can hold many runs, with a row or an entry for each.
    """

    counts: Ints
    dcg: Floats
    rbp: Floats  # summed over users, after each user's mean over rounds
    individual_disparity: float | Floats  # II-D before it is divided by mn
    n_users: int | Ints
    n_items: int


def dcg_weights(k: int) -> Floats:
    """1 / log₂(rank + 1), the paper's e_DCG (Table 2)."""
    return 1 / np.log2(np.arange(2, k + 2))


def rbp_weights(k: int, gamma: float) -> Floats:
    """gamma ** (rank - 1), the paper's e_RBP (Table 2)."""
    return gamma ** np.arange(k, dtype=np.float64)


def list_disparity(k: int, n_items: int, gamma: float) -> Floats:
    """For one list of each length from 0 to k: its squared distance from random exposure."""
    weights = np.append(0.0, rbp_weights(k, gamma))
    return np.maximum(np.cumsum(weights**2) - np.cumsum(weights) ** 2 / n_items, 0)


def slot_rbp(lists: Lists, gamma: float) -> Floats:
    """Each slot's part in E(u, i), the mean exposure over the user's rounds."""
    return rbp_weights(len(lists.depth), gamma)[lists.position] / lists.rounds[lists.user]


def user_disparity(lists: Lists, gamma: float) -> Floats:
    """For each user, Σ (E(u, i) - Ẽ)² over the items: the inner sum of the paper's Eq. 7.

    Ẽ is the mean of E(u, i) over the n items, so this is Σ E(u, i)² - (Σ E(u, i))² / n.

    >>> two_rounds = Lists.from_matrix(np.array([[[0, 1], [1, 0]]]), n_items=5)
    >>> print(user_disparity(two_rounds, gamma=0.8).round(4))  # 2 * (0.9 - 0.36)² + 3 * 0.36²
    [0.972]
    """
    n_users = len(lists.rounds)
    if not lists.has_rounds and not lists.has_empty_slots:
        by_length = list_disparity(len(lists.depth), lists.n_items, gamma)
        return np.bincount(lists.owner, by_length[lists.lengths], n_users).astype(float)
    span = int(lists.item.max()) + 1
    pairs, pair_of_slot = np.unique(lists.user * span + lists.item, return_inverse=True)
    expected = np.bincount(pair_of_slot, slot_rbp(lists, gamma))
    total = np.bincount(pairs // span, expected, n_users)
    squares = np.bincount(pairs // span, expected**2, n_users)
    return np.maximum(squares - total**2 / lists.n_items, 0)


def _count_distinct(numbers: Ints) -> tuple[Ints, Ints]:
    """The distinct numbers, ascending, and how often each occurs."""
    if numbers.max(initial=0) > 2 * len(numbers):
        return np.unique(numbers, return_counts=True)
    times = np.bincount(numbers)
    distinct = np.flatnonzero(times > 0)
    return distinct, times[distinct]


def measure_exposure(lists: Lists, gamma: float) -> Exposure:
    k = len(lists.depth)
    # Counting each (item, position) first makes the sums independent of the order of users.
    cells, times = _count_distinct(lists.item.astype(np.int64) * k + lists.position)
    item, position = np.divmod(cells, k)
    if lists.has_rounds:
        rbp = np.bincount(lists.item, slot_rbp(lists, gamma))
    else:
        rbp = np.bincount(item, times * rbp_weights(k, gamma)[position])
    return Exposure(
        counts=np.bincount(lists.item),
        dcg=np.bincount(item, times * dcg_weights(k)[position]).astype(float, copy=False),
        rbp=rbp.astype(float, copy=False),
        individual_disparity=float(np.sort(user_disparity(lists, gamma)).sum()),
        n_users=int(np.count_nonzero(lists.rounds)),
        n_items=lists.n_items,
    )


def lorenz_curve(counts: Ints, n_items: int) -> tuple[Floats, Floats]:
    """The corners of the Lorenz curve: share of items, least exposed first, and of exposure.

    >>> [axis.tolist() for axis in lorenz_curve(np.array([3, 1]), 4)]
    [[0.0, 0.5, 0.75, 1.0], [0.0, 0.0, 0.25, 1.0]]
    """
    values, times = np.unique(counts[counts > 0], return_counts=True)
    if times.sum() < n_items:
        values, times = np.append(0, values), np.append(n_items - times.sum(), times)
    items = np.append(0, np.cumsum(times)) / n_items
    return items, np.append(0, np.cumsum(values * times)) / counts.sum()
