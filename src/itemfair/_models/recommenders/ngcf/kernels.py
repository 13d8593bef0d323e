"""What an NGCF layer does to a block of nodes, before and after its matrix product.

Tables are panels with a row for every node. Blocks are plain matrices with a row for each of
`nodes`, and may have spare columns.
"""

import numpy as np

from itemfair._arrays import Bools, Floats, Ints
from itemfair._models.kernels.buffers import LINE, PANEL
from itemfair._models.kernels.compiling import helper, kernel
from itemfair._models.kernels.vectors import filled, if_positive, load, multiply_add, store, total

SLOPE = 0.2
_SMALLEST_NORM = 1e-12  # as in torch.nn.functional.normalize


@helper
def _place(table: Floats, node: int, column: int) -> int:
    return int(((column // PANEL) * table.shape[1] + node) * PANEL + column % PANEL)


@kernel
def mix(own: Floats, messages: Floats, nodes: Ints, mixed: Floats) -> None:
    """mixed = [X + LX, X * LX, 1]. The last column carries the bias."""
    width = len(own) * PANEL
    for panel in range(len(own)):
        for row in range(len(nodes)):
            at, to = _place(own, nodes[row], panel * PANEL), row * mixed.shape[1] + panel * PANEL
            for column in range(0, PANEL, LINE):
                value, message = load(own, at + column, LINE), load(messages, at + column, LINE)
                store(mixed, to + column, value + message)
                store(mixed, to + width + column, value * message)
    for row in range(len(nodes)):
        mixed[row, 2 * width] = 1


@kernel
def activate(hidden: Floats, kept: Bools, nodes: Ints, out: Floats, inverse_norms: Floats) -> None:
    """Leaky ReLU, dropout and unit length, which cancels dropout's rescaling."""
    width = len(out) * PANEL
    for row in range(len(nodes)):
        node, at, squares = nodes[row], row * hidden.shape[1], filled(0, LINE)
        for column in range(0, width, LINE):
            value = load(hidden, at + column, LINE)
            value = if_positive(value, value, value * SLOPE)
            value *= load(kept, node * width + column, LINE)
            store(hidden, at + column, value)
            squares = multiply_add(value, value, squares)
        norm = np.sqrt(total(squares))
        inverse_norms[node] = inverse = 1 / (_SMALLEST_NORM if norm < _SMALLEST_NORM else norm)
        for column in range(0, width, LINE):
            store(out, _place(out, node, column), load(hidden, at + column, LINE) * inverse)


@kernel
def activate_backward(
    out: Floats, of_out: Floats, kept: Bools, nodes: Ints, inverse_norms: Floats, of_hidden: Floats
) -> None:
    width = len(out) * PANEL
    for row in range(len(nodes)):
        node, products = nodes[row], filled(0, LINE)
        for column in range(0, width, LINE):
            at = _place(out, node, column)
            products = multiply_add(load(out, at, LINE), load(of_out, at, LINE), products)
        along, inverse = total(products), inverse_norms[node]
        for column in range(0, width, LINE):
            at = _place(out, node, column)
            value = load(out, at, LINE)
            slope = load(of_out, at, LINE) - value * along
            slope *= if_positive(value, inverse, inverse * SLOPE)
            slope *= load(kept, node * width + column, LINE)
            store(of_hidden, row * of_hidden.shape[1] + column, slope)


@kernel
def mix_backward(
    of_mixed: Floats, nodes: Ints, own: Floats, messages: Floats, of_own: Floats
) -> None:
    """Add to X's gradient what reaches it directly, and replace LX by its own gradient."""
    width = len(own) * PANEL
    for panel in range(len(own)):
        for row in range(len(nodes)):
            start = _place(own, nodes[row], panel * PANEL)
            source = row * of_mixed.shape[1] + panel * PANEL
            for column in range(0, PANEL, LINE):
                at = start + column
                of_sum = load(of_mixed, source + column, LINE)
                of_product = load(of_mixed, source + width + column, LINE)
                direct = multiply_add(of_product, load(messages, at, LINE), of_sum)
                store(of_own, at, load(of_own, at, LINE) + direct)
                store(messages, at, multiply_add(of_product, load(own, at, LINE), of_sum))
