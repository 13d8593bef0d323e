"""The BPR loss and its gradient, for users and items that share one table of panels.

`row_of` gives the table's row for each of RecBole's users, and then for each of its items.
"""

from typing import Any

import numpy as np
import torch
from scipy.special import expit

from itemfair._arrays import Floats, Ints, sorting
from itemfair._models.kernels.buffers import LINE, PANEL, fill_panels
from itemfair._models.kernels.compiling import helper, kernel
from itemfair._models.kernels.rows import prefetch_row
from itemfair._models.kernels.vectors import element, filled, load, multiply_add, store, total
from itemfair._models.recbole.adapter import ITEM, NEGATIVE, USER, Batch

_GUARD = 1e-10  # RecBole adds this before it takes the logarithm
_AHEAD = 8  # triples, about as long as a fetch from memory takes


def move_embeddings(model: Any, panels: Floats, row_of: Ints) -> None:
    """Replace a model's two embedding tables by `model.table`."""
    sides = model.user_embedding, model.item_embedding
    for side, rows in zip(sides, np.split(row_of, [model.n_users]), strict=True):
        fill_panels(panels, rows, side.weight.detach().numpy())
    del model.user_embedding, model.item_embedding
    model.table = torch.nn.Parameter(torch.from_numpy(panels))


def without_padding(row_of: Ints, n_users: int) -> tuple[Ints, Ints]:
    """The rows of the real users, and of the real items."""
    return row_of[1:n_users], row_of[n_users + 1 :]


def _triples(batch: Batch, n_users: int, row_of: Ints) -> Ints:
    """Rows of (user, liked, other). In user order, each user's row is fetched from memory once."""
    ids = np.stack([batch[name].numpy() for name in (USER, ITEM, NEGATIVE)], axis=1)
    ids[:, 1:] += n_users
    triples: Ints = row_of[ids]
    return triples.take(sorting(triples[:, 0], len(row_of)), axis=0)


@helper
def _starts(triples: Ints, at: int) -> tuple[int, int, int]:
    user, liked = element(triples, 3 * at), element(triples, 3 * at + 1)
    return user * PANEL, liked * PANEL, element(triples, 3 * at + 2) * PANEL


@helper
def _fetch_ahead(panel: Floats, triples: Ints, at: int) -> None:
    ahead = 3 * min(at + _AHEAD, len(triples) - 1)
    for role in range(3):
        prefetch_row(panel, element(triples, ahead + role))


@kernel
def compare(panel: Floats, triples: Ints, margins: Floats, squares: Floats) -> None:
    """A panel's share of each triple's margin, and of the three sums of squared embeddings."""
    of_users = of_liked = of_others = filled(0, LINE)
    for at in range(len(triples)):
        _fetch_ahead(panel, triples, at)
        user, liked, other = _starts(triples, at)
        margin = filled(0, LINE)
        for column in range(0, PANEL, LINE):
            taste = load(panel, user + column, LINE)
            a, b = load(panel, liked + column, LINE), load(panel, other + column, LINE)
            margin = multiply_add(taste, a - b, margin)
            of_users = multiply_add(taste, taste, of_users)
            of_liked, of_others = multiply_add(a, a, of_liked), multiply_add(b, b, of_others)
        margins[at] = total(margin)
    squares[0], squares[1], squares[2] = total(of_users), total(of_liked), total(of_others)


@kernel
def add_gradient(panel: Floats, triples: Ints, slopes: Floats, shrink: Floats, out: Floats) -> None:
    for at in range(len(triples)):
        _fetch_ahead(panel, triples, at)
        _fetch_ahead(out, triples, at)
        user, liked, other = _starts(triples, at)
        slope = slopes[at]
        for column in range(0, PANEL, LINE):
            u, i, j = user + column, liked + column, other + column
            taste, a, b = load(panel, u, LINE), load(panel, i, LINE), load(panel, j, LINE)
            pull = taste * slope
            store(out, u, load(out, u, LINE) + multiply_add(taste, shrink[0], (a - b) * slope))
            store(out, i, load(out, i, LINE) + multiply_add(a, shrink[1], pull))
            store(out, j, load(out, j, LINE) + (b * shrink[2] - pull))


class Comparison:
    """One batch's loss. Every panel is measured, then it is settled, then each has a gradient."""

    def __init__(self, batch: Batch, n_users: int, table: Floats, row_of: Ints) -> None:
        self.triples, self.table = _triples(batch, n_users, row_of), table
        self._margins = np.empty((len(table), len(self.triples)), np.float32)
        self._squares = np.empty((len(table), 3), np.float32)

    def measure(self, panel: int) -> None:
        compare(self.table[panel], self.triples, self._margins[panel], self._squares[panel])

    @np.errstate(all="ignore")  # the caller reports a loss that is not finite
    def settle(self, reg_weight: float = 0.0) -> float:
        """The loss, with RecBole's EmbLoss times `reg_weight`."""
        size = len(self.triples)
        chance = expit(self._margins.sum(axis=0, dtype=np.float64))
        norms = np.sqrt(self._squares.sum(axis=0, dtype=np.float64))
        self._slopes = (-chance * (1 - chance) / (_GUARD + chance) / size).astype(np.float32)
        self._shrink = np.where(norms > 0, reg_weight / (norms * size), 0).astype(np.float32)
        return float(reg_weight * norms.sum() / size - np.log(_GUARD + chance).mean())

    def gradient(self, panel: int, out: Floats, is_zero: bool = False) -> None:
        if not is_zero:
            out.fill(0)
        add_gradient(self.table[panel], self.triples, self._slopes, self._shrink, out)
