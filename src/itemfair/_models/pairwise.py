"""The BPR loss and its gradient, for users and items that share one table of embeddings."""

import numpy as np
from numba import njit, prange
from scipy.special import expit

from itemfair._arrays import Floats, Ints
from itemfair._models.recbole_adapter import ITEM, NEGATIVE, USER, Batch
from itemfair._models.rows import scatter_rows

_GUARD = 1e-10  # RecBole adds this before it takes the logarithm


@njit(cache=True, parallel=True, fastmath=True)
def _margins(table: Floats, user: Ints, liked: Ints, other: Ints) -> Floats:
    margins = np.empty(len(user))
    for at in prange(len(user)):
        taste, a, b = table[user[at]], table[liked[at]], table[other[at]]
        total = np.float32(0)
        for column in range(len(taste)):
            total += taste[column] * (a[column] - b[column])
        margins[at] = total
    return margins


def pairwise_backward(
    table: Floats, n_users: int, batch: Batch, gradient: Floats, reg_weight: float = 0.0
) -> float:
    """Overwrite `gradient`, and return the loss with RecBole's EmbLoss times `reg_weight`."""
    # In user order, each user's row is fetched from memory once.
    order = np.argsort(batch[USER].numpy(), kind="stable")
    user = batch[USER].numpy()[order]
    liked, other = (batch[name].numpy()[order] + n_users for name in (ITEM, NEGATIVE))
    chance = expit(_margins(table, user, liked, other))
    loss = -np.log(_GUARD + chance).mean()
    slope = -chance * (1 - chance) / (_GUARD + chance) / len(user)
    targets, sources = [user, user, liked, other], [liked, other, user, user]
    weights = [slope, -slope, slope, -slope]
    if reg_weight:
        squares, shrink = np.einsum("ij,ij->i", table, table), np.zeros(len(table))
        for rows in (user, liked, other):
            norm = np.sqrt(squares[rows].sum(dtype=np.float64))
            loss += reg_weight * norm / len(user)
            shrink += np.bincount(rows, minlength=len(table)) * reg_weight / (norm * len(user))
        used = np.flatnonzero(shrink)
        targets, sources, weights = [*targets, used], [*sources, used], [*weights, shrink[used]]
    scatter_rows(
        np.concatenate(targets), np.concatenate(sources), np.concatenate(weights), table, gradient
    )
    return float(loss)
