"""The multinomial loss of rows of logits, each taken through in the first cache."""

import math

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._models.kernels.buffers import LINE
from itemfair._models.kernels.compiling import helper, kernel
from itemfair._models.kernels.vectors import (
    as_exponent,
    filled,
    if_positive,
    lane,
    load,
    multiply_add,
    store,
    total,
)

_LOWEST = -64.0  # the exponential of less counts as 0, so that no product is subnormal, and slow
_ROUNDER = 1.5 * 2**23 + 127  # a sum with it is whole, and ends in the bits of an exponent
_LOG_2_HIGH = 355 / 512  # so short that its multiples are exact
_LOG_2_LOW = math.log(2) - _LOG_2_HIGH
_TAYLOR = tuple(1 / math.factorial(power) for power in range(7, -1, -1))


@helper
def _exp(values: Floats) -> Floats:
    """For values up to 0: a power of two, times a series for the rest."""
    rounded = multiply_add(values, 1 / math.log(2), _ROUNDER)
    twos = rounded - _ROUNDER
    rest = multiply_add(twos, -_LOG_2_LOW, multiply_add(twos, -_LOG_2_HIGH, values))
    series = filled(0, LINE)
    for coefficient in _TAYLOR:
        series = multiply_add(series, rest, coefficient)
    result: Floats = if_positive(values - _LOWEST, series * as_exponent(rounded), 0)
    return result


@kernel
def multinomial(
    logits: Floats, bias: Floats, starts: Ints, liked: Ints, share: float, losses: Floats
) -> None:
    """Each row's loss for its liked columns. `logits` become the gradient of `share` times that.

    The rows must have room for whole cache lines.
    """
    n_columns, width = len(bias), logits.shape[1]
    whole = n_columns - n_columns % LINE
    for row in range(len(logits)):
        at, highest = row * width, filled(-np.inf, LINE)
        for column in range(0, whole, LINE):
            values = load(logits, at + column, LINE) + load(bias, column, LINE)
            store(logits, at + column, values)
            highest = if_positive(values - highest, values, highest)
        top = lane(highest, 0)
        for which in range(1, LINE):
            top = max(top, lane(highest, which))
        for column in range(whole, n_columns):
            logits[row, column] += bias[column]
            top = max(top, logits[row, column])
        for column in range(n_columns, width):
            logits[row, column] = -np.inf
        loss, sums = 0.0, filled(0, LINE)
        for entry in range(starts[row], starts[row + 1]):
            loss += top - logits[row, liked[entry]]
        for column in range(at, at + n_columns, LINE):
            values = _exp(load(logits, column, LINE) - top)
            store(logits, column, values)
            sums += values
        size, denominator = starts[row + 1] - starts[row], float(total(sums))
        losses[row] = loss + size * math.log(denominator)
        for column in range(at, at + n_columns, LINE):
            store(logits, column, load(logits, column, LINE) * (size * share / denominator))
        for entry in range(starts[row], starts[row + 1]):
            logits[row, liked[entry]] -= share
