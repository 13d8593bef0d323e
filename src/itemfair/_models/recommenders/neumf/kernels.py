"""NeuMF's CPU kernels."""

import math

import numpy as np

from itemfair._arrays import Bools, Floats, Ints
from itemfair._models.kernels.buffers import LINE
from itemfair._models.kernels.compiling import helper, kernel
from itemfair._models.kernels.products import STRIP, TILE, tile
from itemfair._models.kernels.vectors import (
    element,
    filled,
    if_positive,
    load,
    multiply_add,
    store,
    total,
)


@kernel
def look_up(table: Floats, rows: Ints, kept: Bools, first: int, out: Floats) -> None:
    """Copy rows of a table to the columns of `out` from `first` on, with dropout."""
    for row in range(len(rows)):
        source, keep, target = table[rows[row]], kept[row, first:], out[row, first:]
        for column in range(len(source)):
            target[column] = source[column] * np.float32(keep[column])


@kernel
def look_up_backward(slope: Floats, kept: Bools, first: int, out: Floats) -> None:
    for row in range(len(out)):
        source, keep, target = slope[row, first:], kept[row, first:], out[row]
        for column in range(len(target)):
            target[column] = source[column] * np.float32(keep[column])


@kernel
def activate(hidden: Floats, bias: Floats, kept: Bools) -> None:
    """Bias, ReLU and the next layer's dropout."""
    for row in range(len(hidden)):
        for column in range(hidden.shape[1]):
            value = hidden[row, column] + bias[column]
            hidden[row, column] = value * np.float32((value > 0) & kept[row, column])


@kernel
def activate_backward(hidden: Floats, slope: Floats, of_bias: Floats) -> None:
    for row in range(len(hidden)):
        for column in range(hidden.shape[1]):
            value = slope[row, column] * np.float32(hidden[row, column] > 0)
            slope[row, column] = value
            of_bias[column] += value


@helper
def _dot(left: Floats, right: Floats) -> float:
    whole, sums = len(left) - len(left) % LINE, filled(0, LINE)
    for at in range(0, whole, LINE):
        sums = multiply_add(load(left, at, LINE), load(right, at, LINE), sums)
    result: float = total(sums)
    for at in range(whole, len(left)):
        result += element(left, at) * element(right, at)
    return result


@kernel
def predict(
    users: tuple[Floats, Ints, Floats],
    items: tuple[Floats, Ints, Floats],
    hidden: tuple[Floats, Floats],
    last: tuple[Floats, Floats],
    labels: Floats,
    share: float,
) -> float:
    """The sum of the rows' losses, through the last layer. Each tuple ends with a gradient.

    Those are of `share` times the loss. `last` has the factorisation's weights, then the
    perceptron's, and then the bias.
    """
    (tastes, user, of_tastes), (traits, item, of_traits) = users, items
    (outputs, of_outputs), (weights, of_weights) = hidden, last
    width, loss, of_bias = tastes.shape[1], 0.0, 0.0
    of_mlp, sums_of_mlp = weights[width:], of_weights[width:]
    for row in range(len(labels)):
        taste, trait, output = tastes[user[row]], traits[item[row]], outputs[row]
        of_taste, of_trait, of_output = of_tastes[row], of_traits[row], of_outputs[row]
        for at in range(width):
            of_taste[at] = trait[at] * weights[at]
        logit = np.float64(_dot(taste, of_taste) + _dot(output, of_mlp) + weights[-1])
        odds = math.exp(-abs(logit))
        loss += max(logit, 0) + math.log1p(odds) - labels[row] * logit
        slope = np.float32(((odds if logit < 0 else 1) / (1 + odds) - labels[row]) * share)
        for at in range(width):
            of_taste[at] *= slope
            of_trait[at] = taste[at] * weights[at] * slope
            of_weights[at] += taste[at] * trait[at] * slope
        for at in range(len(output)):
            of_output[at] = of_mlp[at] * slope
            sums_of_mlp[at] += output[at] * slope
        of_bias += np.float64(slope)  # in double precision, because the slopes nearly cancel
    of_weights[-1] = of_bias
    return loss


@kernel
def add_perceptron(
    users: Floats, items: Floats, widths: Ints, layers: Floats, hidden: Floats, out: Floats
) -> None:
    """Add to `out` what the layers after the first make of each user and item.

    `users` and the packed `items` are the two parts of the first layer. `layers` holds each later
    one's weights and then its bias. A strip of items goes through them all in the first cache.
    """
    half = hidden.shape[1]
    for strip in range(len(items)):
        for user in range(len(users)):
            for unit in range(widths[0]):
                value = load(items, (strip * widths[0] + unit) * STRIP, STRIP)
                value += element(users, user * widths[0] + unit)
                store(hidden, unit * STRIP, if_positive(value, value, 0))
            source, start = 0, 0
            for layer in range(len(widths) - 1):
                inputs, outputs, target = widths[layer], widths[layer + 1], half - source
                bias = start + inputs * outputs
                for unit in range(0, outputs, TILE):
                    first, rows = start + unit * inputs, min(TILE, outputs - unit)
                    a, b, c, d, e, f = tile(layers, first, inputs, 1, rows, hidden, source, inputs)
                    for row in range(unit, unit + rows):
                        a += element(layers, bias + row)
                        store(hidden, target + row * STRIP, if_positive(a, a, 0))
                        a, b, c, d, e = b, c, d, e, f
                source, start = target, bias + outputs
            to = user * out.shape[1] + strip * STRIP
            logits = load(out, to, STRIP) + element(layers, start + widths[-1])
            for unit in range(widths[-1]):
                value = load(hidden, source + unit * STRIP, STRIP)
                logits = multiply_add(value, element(layers, start + unit), logits)
            store(out, to, logits)
