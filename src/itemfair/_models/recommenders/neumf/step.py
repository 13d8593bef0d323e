"""NeuMF's loss and gradients for one batch, without autograd."""

from typing import Any

import numpy as np
import torch

from itemfair._arrays import Floats, Ints
from itemfair._models.draws.card import Call
from itemfair._models.kernels.buffers import scratch, zeros
from itemfair._models.kernels.compiling import spans
from itemfair._models.kernels.products import multiply, pack
from itemfair._models.recommenders.neumf import kernels

_ROWS_AT_ONCE = 1024


def as_array(parameter: torch.Tensor) -> Floats:
    values: Floats = parameter.detach().numpy()
    return values


class Step:
    """A batch's loss and gradients, in parts that each stay in one core's cache."""

    def __init__(
        self,
        model: Any,
        linears: list[Any],
        tables: list[Any],
        ids: list[Ints],
        labels: Floats,
        dropout_calls: list[Call],
    ) -> None:
        self.ids, self.labels = ids, labels
        self.dropout_calls, self.dropout = dropout_calls, model.dropout_prob
        self.tables, self.linears = list(map(as_array, tables)), linears
        self.last, self.scale = model.predict_layer, 1 / (1 - model.dropout_prob)
        weights = [as_array(linear.weight) * np.float32(self.scale) for linear in self.linears]
        self.forth, self.back = [pack(x.T) for x in weights], [pack(x) for x in weights]
        self.biases = [as_array(linear.bias) for linear in self.linears]
        self.last_weights = np.append(as_array(self.last.weight), as_array(self.last.bias))

        size, self.spans = len(labels), spans(len(labels), _ROWS_AT_ONCE)
        self.losses = [0.0] * len(self.spans)
        self.of_tables = [
            scratch(f"of table {at}", size, x.shape[1]) for at, x in enumerate(self.tables)
        ]
        self.of_weights = [zeros(len(self.spans), *weight.shape) for weight in weights]
        self.of_biases = [zeros(len(self.spans), len(weight)) for weight in weights]
        self.of_last = zeros(len(self.spans), len(self.last_weights))

    def run(self, part: int) -> None:
        span = slice(*self.spans[part])
        masks = [call.kept(self.dropout, span) for call in self.dropout_calls]
        masks.append(np.ones((len(masks[0]), self.linears[-1].out_features), bool))
        hidden = [scratch(f"hidden {at}", *mask.shape) for at, mask in enumerate(masks)]
        sides = list(enumerate((0, self.tables[0].shape[1])))  # the user's columns, then the item's
        for side, first in sides:
            kernels.look_up(self.tables[side], self.ids[side][span], masks[0], first, hidden[0])
        for at, (weight, bias) in enumerate(zip(self.forth, self.biases, strict=True)):
            kernels.activate(multiply(hidden[at], weight, hidden[at + 1]), bias, masks[at + 1])
        users, items = (
            (self.tables[x], self.ids[x][span], self.of_tables[x][span]) for x in (2, 3)
        )
        slope, last = scratch("slope", *hidden[-1].shape), (self.last_weights, self.of_last[part])
        self.losses[part] = kernels.predict(
            users, items, (hidden[-1], slope), last, self.labels[span], 1 / len(self.labels)
        )
        for at in reversed(range(len(self.linears))):
            kernels.activate_backward(hidden[at + 1], slope, self.of_biases[at][part])
            multiply(slope.T, pack(hidden[at], "inputs"), self.of_weights[at][part])
            slope = multiply(slope, self.back[at], scratch(f"slope {at}", *hidden[at].shape))
        for side, first in sides:
            kernels.look_up_backward(slope, masks[0], first, self.of_tables[side][span])

    @np.errstate(all="ignore")  # the caller reports a loss that is not finite
    def finish(self) -> float:
        """Set the layers' gradients, and return the loss."""
        for linear, weight, bias in zip(self.linears, self.of_weights, self.of_biases, strict=True):
            linear.weight.grad = torch.from_numpy(weight.sum(axis=0) * np.float32(self.scale))
            linear.bias.grad = torch.from_numpy(bias.sum(axis=0))
        of_last = torch.from_numpy(self.of_last.sum(axis=0))
        self.last.weight.grad, self.last.bias.grad = of_last[None, :-1], of_last[-1:]
        return sum(self.losses) / len(self.labels)
