"""Arrays laid out for the kernels.

A table of embeddings is kept as panels, [panel, row, 64], with zeros after its last column. One
panel of all the rows fits a processor's cache, and one row of a panel fits its registers.
"""

import math
import threading

import numpy as np

from itemfair._arrays import Floats, Ints

PANEL = 64
LINE = 16  # the numbers in a cache line

_thread = threading.local()


def zeros(*shape: int) -> Floats:
    """Starting on a cache line. Its memory is not taken until it is written."""
    size = math.prod(shape)
    spacious = np.zeros(size + LINE, np.float32)
    start = -spacious.ctypes.data // 4 % LINE
    return spacious[start : start + size].reshape(shape)


def scratch(name: str, *shape: int) -> Floats:
    """This thread's buffer of that name, with whatever its last user left in it."""
    buffers, size = vars(_thread), math.prod(shape)
    if name not in buffers or len(buffers[name]) < size:
        buffers[name] = zeros(size)
    buffer: Floats = buffers[name][:size].reshape(shape)
    return buffer


def roomy(columns: int) -> int:
    """A row length of an odd number of cache lines, so that rows do not evict each other."""
    return (-(-columns // LINE) | 1) * LINE


def panels_for(columns: int) -> int:
    return -(-columns // PANEL)


def fill_panels(panels: Floats, rows: Ints | slice, matrix: Floats) -> None:
    for at, panel in enumerate(panels):
        columns = matrix[:, at * PANEL : (at + 1) * PANEL]
        panel[rows, : columns.shape[1]] = columns
