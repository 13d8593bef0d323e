"""NGCF's normalised graph, and its product with one panel of embeddings."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from itemfair._arrays import Bools, Floats, Ints
from itemfair._models.kernels.buffers import PANEL
from itemfair._models.kernels.compiling import kernel
from itemfair._models.kernels.rows import prefetch_row
from itemfair._models.kernels.vectors import element, filled, load, multiply_add, store

_SMALL_BLOCK, _PARTS = 112, 8  # so many rows fit the first cache, and so many blocks the second
_SHORTEST_RUN = 8  # on average: below it, reloading a node's sum costs more than the cache saves
_AHEAD = 16  # edges, about as long as a fetch from memory takes
_GUARD = 1e-7  # RecBole adds this to each degree


class Edges(NamedTuple):
    """Where each run of edges starts, each edge's neighbour, and a factor for them all."""

    starts: Ints
    neighbours: Ints
    scale: float = 1.0


@kernel
def _keep(edges: tuple[Ints, Ints], numbers: Ints, kept: Bools, out: tuple[Ints, Ints]) -> None:
    (starts, neighbours), (new_starts, new_neighbours) = edges, out
    size = np.uint64(0)
    for run in range(len(starts) - 1):
        for edge in range(starts[run], starts[run + 1]):
            new_neighbours[size] = element(neighbours, edge)
            size += np.uint64(element(kept, element(numbers, edge)))
        new_starts[run + 1] = size


@kernel
def _spread(
    nodes: Ints,
    edges: tuple[Ints, Ints, float],
    weights: Floats,
    receivers: Bools,
    is_cached: bool,
    add: bool,
    panel: Floats,
    out: Floats,
) -> None:
    starts, neighbours, scale = edges
    last = len(neighbours) - 1
    for run in range(len(nodes)):
        node = nodes[run]
        if receivers[node] and (starts[run] < starts[run + 1] or not add):
            prefetch_row(out, nodes[min(run + 2, len(nodes) - 1)])
            sums = filled(0, PANEL)
            for edge in range(starts[run], starts[run + 1]):
                if not is_cached:
                    prefetch_row(panel, element(neighbours, min(edge + _AHEAD, last)))
                neighbour = element(neighbours, edge)
                row = load(panel, neighbour * PANEL, PANEL)
                sums = multiply_add(row, element(weights, neighbour), sums)
            sums *= weights[node] * scale
            store(out, node * PANEL, sums + load(out, node * PANEL, PANEL) if add else sums)


def _blocks(node: Ints, place: Ints) -> Ints:
    """Each edge's block of neighbours: a small one if its node has enough edges around there."""
    large, part = np.divmod(place // _SMALL_BLOCK, _PARTS)
    cell = large * (node.max() + 1) + node
    is_split = np.bincount(cell)[cell] >= _PARTS * _SHORTEST_RUN
    blocks: Ints = large * (_PARTS + 1) + np.where(is_split, part, _PARTS)
    return blocks


class Graph:
    """Edges in runs: a run leads to one node, from neighbours that are in the cache together.

    Users, and then items, get their rows with the busiest first, which gathers the edges in a
    corner. `row_of` and `node_of` translate. An edge's weight is the product of its nodes' weights.
    """

    def __init__(self, matrix: sparse.csr_array, n_users: int) -> None:
        n_nodes, self.size, degrees = matrix.shape[0], matrix.nnz, np.diff(matrix.indptr)
        self.node_of = np.lexsort((-degrees, np.arange(n_nodes) >= n_users))
        self.row_of = np.argsort(self.node_of)
        self._weights = ((degrees[self.node_of] + _GUARD) ** -0.5).astype(np.float32)
        node, neighbours = np.repeat(self.row_of, degrees), self.row_of[matrix.indices]
        self._is_dense = self.size / n_nodes**2 * _PARTS * _SMALL_BLOCK >= _SHORTEST_RUN
        runs = node
        if self._is_dense:
            is_item = node >= n_users
            block = _blocks(node, np.where(is_item, neighbours, neighbours - n_users))
            runs = (is_item * (block.max() + 1) + block) * n_nodes + node
        order = np.argsort(runs, kind="stable")
        firsts = np.flatnonzero(np.diff(runs[order], prepend=-1))
        self._nodes = node[order[firsts]]
        self.edges = Edges(np.append(firsts, self.size), neighbours[order].astype(np.uint32))
        # The matrix is symmetric, so its transpose differs only in which edges are dropped.
        mirror = np.argsort(matrix.indices, kind="stable")
        self.numbers, self.mirrored = order.astype(np.uint32), mirror[order].astype(np.uint32)

        self._runs = 0, int(np.count_nonzero(self._nodes < n_users)), len(firsts)
        # A node's only run overwrites its row. Rows with several, or none, must be cleared.
        self._cleared = [
            slice(start + (0 if self._is_dense else np.count_nonzero(degrees[start:stop])), stop)
            for start, stop in ((0, n_users), (n_users, n_nodes))
        ]

    def room(self, scale: float) -> Edges:
        return Edges(np.zeros_like(self.edges.starts), np.zeros_like(self.edges.neighbours), scale)

    def keep(self, kept: Bools, numbers: Ints, out: Edges) -> None:
        """The edges that are `kept`, as they are numbered in the matrix."""
        _keep(self.edges[:2], numbers, kept, out[:2])

    def keep_from(self, senders: Bools, edges: Edges, out: Edges) -> None:
        _keep(edges[:2], edges.neighbours, senders, out[:2])

    def spread(
        self, edges: Edges, side: int, receivers: Bools, panel: Floats, out: Floats, add: bool
    ) -> None:
        """out = matrix @ panel, or += that, for the receivers among users (side 0) or items."""
        (first, stop), is_dense = self._runs[side : side + 2], self._is_dense
        if not add:
            out[self._cleared[side]] = 0
        nodes, runs = self._nodes[first:stop], (edges.starts[first : stop + 1], *edges[1:])
        _spread(nodes, runs, self._weights, receivers, is_dense, add or is_dense, panel, out)
