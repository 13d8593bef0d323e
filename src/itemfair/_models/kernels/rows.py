"""Fetching a table's rows, and adding them up as a list of entries says."""

from itemfair._arrays import Floats, Ints
from itemfair._models.kernels.buffers import LINE, PANEL
from itemfair._models.kernels.compiling import helper, kernel
from itemfair._models.kernels.vectors import element, load, multiply_add, prefetch, store


@helper
def prefetch_row(panel: Floats, row: int) -> None:
    for column in range(0, PANEL, LINE):
        prefetch(panel, row * PANEL + column)


@kernel
def add_rows(targets: Ints, sources: Ints, weights: Floats, table: Floats, out: Floats) -> None:
    """out[target] += weight * table[source], for each entry. `table` may be the wider."""
    width = out.shape[1]
    whole = width - width % LINE
    for entry in range(len(targets)):
        target, source, weight = targets[entry], sources[entry], weights[entry]
        to, at = target * width, source * table.shape[1]
        for column in range(0, whole, LINE):
            row, before = load(table, at + column, LINE), load(out, to + column, LINE)
            store(out, to + column, multiply_add(row, weight, before))
        for column in range(whole, width):
            out[target, column] += weight * element(table, at + column)
