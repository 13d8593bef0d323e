"""NGCF's CPU kernels: all that a layer does before and after its matrix product.

All layers' outputs lie side by side in one table, and `at` is a layer's first column there.
A graph is (row starts, neighbours, weights), in compressed rows.
"""

import numpy as np
from numba import njit, prange

from itemfair._arrays import Bools, Floats, Ints

Graph = tuple[Ints, Ints, Floats]
SLOPE = 0.2
_LANES = 64  # threads take nodes in turns, because busy nodes cluster
_SMALLEST_NORM = 1e-12  # as in torch.nn.functional.normalize


@njit(cache=True)
def without_dropped(graph: Graph, kept: Bools, scale: float) -> Graph:
    starts, neighbours, weights = graph
    new_starts = np.zeros_like(starts)
    new_neighbours, new_weights = np.empty_like(neighbours), np.empty_like(weights)
    size = 0
    for node in range(len(starts) - 1):
        for edge in range(starts[node], starts[node + 1]):
            new_neighbours[size], new_weights[size] = neighbours[edge], weights[edge] * scale
            size += kept[edge]
        new_starts[node + 1] = size
    return new_starts, new_neighbours, new_weights


@njit(cache=True, fastmath=True, inline="always")
def _add_neighbours(graph: Graph, node: int, table: Floats, at: int, total: Floats) -> None:
    starts, neighbours, weights = graph
    edge, stop, end = starts[node], starts[node + 1], at + len(total)
    while edge + 4 <= stop:  # four at a time, which saves stores
        a, b = table[neighbours[edge], at:end], table[neighbours[edge + 1], at:end]
        c, d = table[neighbours[edge + 2], at:end], table[neighbours[edge + 3], at:end]
        wa, wb, wc, wd = weights[edge], weights[edge + 1], weights[edge + 2], weights[edge + 3]
        for column in range(len(total)):
            total[column] += wa * a[column] + wb * b[column] + wc * c[column] + wd * d[column]
        edge += 4
    for last in range(edge, stop):
        a, wa = table[neighbours[last], at:end], weights[last]
        for column in range(len(total)):
            total[column] += wa * a[column]


@njit(cache=True, parallel=True, fastmath=True)
def propagate(graph: Graph, table: Floats, at: int, mixed: Floats) -> None:
    """mixed = [X + LX, X * LX]."""
    width = mixed.shape[1] // 2
    for lane in prange(_LANES):
        message = np.empty(width, np.float32)
        for node in range(lane, len(table), _LANES):
            message[:] = 0
            _add_neighbours(graph, node, table, at, message)
            own, sums, products = (
                table[node, at : at + width],
                mixed[node, :width],
                mixed[node, width:],
            )
            for column in range(width):
                sums[column] = own[column] + message[column]
                products[column] = own[column] * message[column]


@njit(cache=True, parallel=True, fastmath=True)
def activate(
    hidden: Floats, bias: Floats, kept: Bools, table: Floats, at: int, inverse_norms: Floats
) -> None:
    """Bias, leaky ReLU, dropout and unit length, which cancels dropout's rescaling."""
    width = hidden.shape[1]
    for node in prange(len(hidden)):
        source, keep, out = hidden[node], kept[node], table[node, at : at + width]
        squares = np.float32(0)
        for column in range(width):
            value = source[column] + bias[column]
            value = max(value, value * np.float32(SLOPE)) * np.float32(keep[column])
            out[column] = value
            squares += value * value
        inverse = np.float32(1 / max(np.sqrt(squares), _SMALLEST_NORM))
        inverse_norms[node] = inverse
        for column in range(width):
            out[column] *= inverse


@njit(cache=True, parallel=True, fastmath=True)
def activate_backward(
    table: Floats, gradient: Floats, at: int, kept: Bools, inverse_norms: Floats, out: Floats
) -> None:
    width = out.shape[1]
    for node in prange(len(out)):
        value, slope = table[node, at : at + width], gradient[node, at : at + width]
        keep, result, inverse = kept[node], out[node], inverse_norms[node]
        along = np.float32(0)
        for column in range(width):
            along += value[column] * slope[column]
        for column in range(width):
            leak = np.float32(1) if value[column] > 0 else np.float32(SLOPE)
            across = slope[column] - along * value[column]
            result[column] = across * inverse * leak * np.float32(keep[column])


@njit(cache=True, parallel=True, fastmath=True)
def propagate_backward(
    transposed: Graph,
    table: Floats,
    at: int,
    mixed: Floats,
    mixed_gradient: Floats,
    messages: Floats,
    gradient: Floats,
) -> None:
    """Add to X's gradient what reaches it from `mixed`, directly and through LX."""
    width = mixed.shape[1] // 2
    for node in prange(len(table)):
        own, sums = table[node, at : at + width], mixed[node, :width]
        of_sums, of_products = mixed_gradient[node, :width], mixed_gradient[node, width:]
        total, message = gradient[node, at : at + width], messages[node]
        for column in range(width):
            total[column] += of_sums[column] + of_products[column] * (sums[column] - own[column])
        for column in range(width):
            message[column] = of_sums[column] + of_products[column] * own[column]
    for lane in prange(_LANES):
        for row in range(lane, len(table), _LANES):
            _add_neighbours(transposed, row, messages, 0, gradient[row, at : at + width])
