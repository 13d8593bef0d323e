"""What the tests of `_optimal` share."""

import numpy as np

from itemfair._measures.lists import Lists


def fairness_of(counts, label):
    """Higher is fairer. Entropy is in nats, and Gini is negated."""
    shares, n = counts / counts.sum(axis=1, keepdims=True), counts.shape[1]
    if label == "Jain":
        return 1 / (n * (shares**2).sum(axis=1))
    if label == "Ent":
        return -(shares * np.log(np.where(shares > 0, shares, 1))).sum(axis=1)
    return -np.sort(shares) @ (2 * np.arange(1, n + 1) - n - 1) / n


def ragged_lists(random, m, n, longest):
    """Skewed in popularity, and in half the cases drawn from a neighbourhood of each user."""
    weight = np.broadcast_to(1 / np.arange(1, n + 1) ** random.uniform(0, 1.3), (m, n))
    if random.random() < 0.5:
        weight = np.exp(-np.abs(np.arange(n) - n * random.random((m, 1)) ** 3) / 4)
    rows = np.argsort(random.exponential(size=(m, n)) / weight)[:, :longest]
    rows[np.arange(longest) >= random.integers(1, longest + 1, (m, 1))] = -1
    return Lists.from_matrix(rows, n)
