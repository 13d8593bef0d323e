"""Scores that are products of a user's and an item's embedding."""

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._models.kernels.buffers import PANEL, roomy, scratch
from itemfair._models.kernels.compiling import kernel
from itemfair._models.kernels.products import multiply, pack
from itemfair._models.kernels.rows import prefetch_row
from itemfair._models.kernels.vectors import element, load, store
from itemfair._models.ranking.top_k import BlockScorer

_PANELS_A_CHUNK, _ROWS_AT_ONCE = 4, 1024
_AHEAD = 8  # rows, about as long as a fetch from memory takes


@kernel
def _gather(panels: Floats, rows: Ints, out: Floats) -> None:
    for panel in range(len(panels)):
        start = panel * panels.shape[1]
        for at in range(len(rows)):
            prefetch_row(panels, start + element(rows, min(at + _AHEAD, len(rows) - 1)))
            row = load(panels, (start + element(rows, at)) * PANEL, PANEL)
            store(out, at * out.shape[1] + panel * PANEL, row)


def _rows(panels: Floats, rows: Ints) -> Floats:
    out = scratch("rows", len(rows), roomy(len(panels) * PANEL))
    _gather(panels, rows, out)
    return out[:, : len(panels) * PANEL]


def dot_scorer(table: Floats, user_rows: Ints, item_rows: Ints) -> BlockScorer:
    """For a table of panels, and the row of each user and item in it."""

    def block(users: Ints, items: Ints) -> Floats:
        out = np.empty((len(users), len(items)), np.float32)
        # A small block takes many chunks a call, or Python's share would outweigh the product.
        step = _PANELS_A_CHUNK * max(1, _ROWS_AT_ONCE // (len(users) + len(items)))
        for start in range(0, len(table), step):
            panels = table[start : start + step]
            traits = pack(_rows(panels, item_rows[items]).T, "traits")
            tastes = _rows(panels, user_rows[users])
            multiply(tastes, traits, out, add=start > 0, chunk=_PANELS_A_CHUNK * PANEL)
        return out

    return BlockScorer(block, len(item_rows))
