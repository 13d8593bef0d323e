"""Matrix products for blocks that stay in one core's cache.

A BLAS packs both factors at every call, runs threads of its own, and rounds a cell by where it lies
in the matrix. Here the right factor is packed once, and a cell depends on its row and column alone.
"""

import math
from dataclasses import dataclass

import numpy as np
from llvmlite.binding import get_host_cpu_features

from itemfair._arrays import Floats
from itemfair._models.kernels.buffers import LINE, scratch, zeros
from itemfair._models.kernels.compiling import helper, kernel
from itemfair._models.kernels.numba_internals import CPU_FEATURES
from itemfair._models.kernels.vectors import (
    element,
    filled,
    lane,
    load,
    multiply_add,
    prefetch,
    store,
)


def _compiles_for_avx512() -> bool:
    """Numba's target and not this processor, because its cache tells only targets apart."""
    features = CPU_FEATURES
    if features is None:
        return bool(get_host_cpu_features().get("avx512f"))
    return "+avx512f" in features.split(",")


# A tile is six rows of a strip: twelve registers, which keep two multiply-add units busy.
TILE = 6
STRIP = 32 if _compiles_for_avx512() else 16
_DEPTH, _ROWS = 320, 96  # so a strip stays in the first cache, and the left rows in the second


@dataclass(frozen=True)
class Packed:
    """A matrix as [strip, row, STRIP], with zeros after its last column."""

    strips: Floats
    columns: int


@kernel
def _pack(first: Floats, row_step: int, column_step: int, columns: int, out: Floats) -> None:
    for strip in range(len(out)):
        start = strip * STRIP
        count = min(STRIP, columns - start)
        for row in range(out.shape[1]):
            at, to = row * row_step + start * column_step, (strip * out.shape[1] + row) * STRIP
            if count == STRIP and column_step == 1:
                store(out, to, load(first, at, STRIP))
            elif count == STRIP:
                for column in range(STRIP):
                    out[strip, row, column] = element(first, at + column * column_step)
            else:
                store(out, to, filled(0, STRIP))
                for column in range(count):
                    out[strip, row, column] = element(first, at + column * column_step)


def _located(matrix: Floats) -> tuple[Floats, int, int]:
    """Its first element and its steps, so that one compiled kernel serves every layout."""
    return matrix[0, :1], matrix.strides[0] // 4, matrix.strides[1] // 4


def pack(matrix: Floats, buffer: str | None = None) -> Packed:
    """Into the scratch buffer of that name, if one is given."""
    shape = (-(-matrix.shape[1] // STRIP), len(matrix), STRIP)
    strips = scratch(buffer, *shape) if buffer else zeros(*shape)
    _pack(*_located(matrix), matrix.shape[1], strips)
    return Packed(strips, matrix.shape[1])


@helper
def tile(
    left: Floats,
    start: int,
    row_step: int,
    step: int,
    n_rows: int,
    right: Floats,
    at: int,
    depth: int,
) -> tuple[Floats, ...]:
    """Six rows of `left` times a strip of `right`. If fewer rows remain, the last is repeated."""
    last = n_rows - 1
    second, third = min(1, last) * row_step, min(2, last) * row_step
    fourth, fifth, sixth = min(3, last) * row_step, min(4, last) * row_step, min(5, last) * row_step
    a = b = c = d = e = f = filled(0, STRIP)
    for inner in range(depth):
        factors, first = load(right, at + inner * STRIP, STRIP), start + inner * step
        a = multiply_add(factors, element(left, first), a)
        b = multiply_add(factors, element(left, first + second), b)
        c = multiply_add(factors, element(left, first + third), c)
        d = multiply_add(factors, element(left, first + fourth), d)
        e = multiply_add(factors, element(left, first + fifth), e)
        f = multiply_add(factors, element(left, first + sixth), f)
    return a, b, c, d, e, f


@helper
def _interleave(left: Floats, start: int, step: int, n_rows: int, depth: int, out: Floats) -> None:
    """Copy a block of a transposed matrix as [tile, column, TILE], so that a tile is contiguous."""
    whole = n_rows - n_rows % TILE
    for inner in range(depth):
        at = start + inner * step
        for row in range(0, n_rows, LINE):
            prefetch(left, at + 4 * step + row)
        for row in range(0, whole, TILE):
            store(out, row * depth + TILE * inner, load(left, at + row, TILE))
        for row in range(whole, n_rows):
            out[whole * depth + TILE * inner + row - whole] = element(left, at + row)


@helper
def _put(out: Floats, at: int, count: int, values: Floats, add: bool) -> None:
    if count >= STRIP:
        store(out, at, values + load(out, at, STRIP) if add else values)
        return
    for column in range(count):
        out[at + column] = lane(values, column) + (out[at + column] if add else np.float32(0))


@kernel
def _multiply(
    left: Floats,
    row_step: int,
    step: int,
    right: Floats,
    out: Floats,
    out_step: int,
    n_rows: int,
    n_columns: int,
    add: bool,
    chunk: int,
    spare: Floats,
) -> None:
    depth, is_transposed = right.shape[1], row_step == 1 and step > 1
    for inner in range(0, depth, chunk):
        adding, size = add or inner > 0, min(chunk, depth - inner)
        share = (size * STRIP * TILE // _ROWS // LINE + 1) * LINE
        for block in range(0, n_rows, _ROWS):
            height, corner = min(_ROWS, n_rows - block), block * row_step + inner * step
            if is_transposed:
                _interleave(left, corner, step, height, size, spare)
            for strip in range(len(right)):
                at, count = (strip * depth + inner) * STRIP, n_columns - strip * STRIP
                for row in range(0, height, TILE):
                    to, rows = (block + row) * out_step + strip * STRIP, min(TILE, height - row)
                    for below in range(TILE):
                        prefetch(out, to + below * out_step)
                    for line in range(0, share, LINE):  # each tile fetches some of the next strip
                        prefetch(right, at + depth * STRIP + row // TILE * share + line)
                    if is_transposed:
                        sums = tile(spare, row * size, 1, TILE, rows, right, at, size)
                    else:
                        start = corner + row * row_step
                        sums = tile(left, start, row_step, step, rows, right, at, size)
                    a, b, c, d, e, f = sums
                    for below in range(rows):
                        _put(out, to + below * out_step, count, a, adding)
                        a, b, c, d, e = b, c, d, e, f


def multiply(left: Floats, right: Packed, out: Floats, add: bool = False, chunk: int = 0) -> Floats:
    """out = left @ right, or out += that, on the calling thread.

    A cell's terms are summed a `chunk` at a time, of at most _DEPTH. By default, in even chunks.
    """
    if left.shape[1] != right.strips.shape[1] or out.shape != (len(left), right.columns):
        raise ValueError(f"{left.shape} times {right.columns} columns does not give {out.shape}")
    first, out_step, column_step = _located(out)
    if column_step != 1 and right.columns > 1:
        raise ValueError("The rows of a product must be contiguous")
    depth, spare = left.shape[1], scratch("left", _ROWS * _DEPTH)
    chunk = chunk or math.ceil(depth / math.ceil(depth / _DEPTH))
    _multiply(*_located(left), right.strips, first, out_step, *out.shape, add, chunk, spare)
    return out
