"""One layer of NGCF. A block of nodes goes through all of it while it is in the cache."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import torch

from itemfair._arrays import Bools, Floats, Ints
from itemfair._models.kernels.buffers import PANEL, roomy, scratch, zeros
from itemfair._models.kernels.compiling import in_parallel, spans
from itemfair._models.kernels.products import multiply, pack
from itemfair._models.recommenders.ngcf import kernels

# Each part of the nodes sums a gradient of its own, and so can have a thread. The last parts are
# small, so that the threads finish together.
_SHARES = (3, 3, 3, 3, 3, 3, 2, 2, 1, 1)
_FEWEST_NODES, _CELLS_AT_ONCE = 192, 60_000


class Layer:
    """RecBole's layer, between two runs of panels in the table and in its gradient."""

    def __init__(
        self, module: Any, table: Floats, gradient: Floats, source: slice, target: slice
    ) -> None:
        self.linears = (module.linear, module.interActTransform)
        self.own, self.of_own = table[source], gradient[source]
        self.out, self.of_out = table[target], gradient[target]
        self.messages = zeros(*self.own.shape)
        self.inputs, self.outputs = 2 * PANEL * len(self.own), PANEL * len(self.out)
        self._weight = zeros(self.inputs + 1, self.outputs)
        self._of_weight = zeros(len(_SHARES), self.inputs + 1, roomy(self.outputs))
        self._inverse_norms = zeros(table.shape[1])
        self.width = module.linear.out_features
        self._kept = np.zeros((table.shape[1], self.outputs), bool)

    def _halves(self, stacked: Floats) -> Iterator[tuple[Any, Floats]]:
        """Each of RecBole's two linear maps, with its place in a matrix that stacks them."""
        for linear, half in zip(self.linears, np.split(stacked[:-1], 2), strict=True):
            yield linear, half[: linear.in_features, : linear.out_features].T

    def _blocks(self, nodes: Ints) -> list[Ints]:
        step = max(_FEWEST_NODES, _CELLS_AT_ONCE // self.inputs)
        return [nodes[start:stop] for start, stop in spans(len(nodes), step)]

    def _parts(self, nodes: Ints) -> list[list[Ints]]:
        blocks = self._blocks(nodes)
        ends = np.unique(np.cumsum([0, *_SHARES]) * len(blocks) // sum(_SHARES))
        return [blocks[start:stop] for start, stop in pairwise(ends)]

    def _mixed(self, nodes: Ints) -> Floats:
        mixed = scratch("mixed", len(nodes), roomy(self.inputs + 1))
        kernels.mix(self.own, self.messages, nodes, mixed)
        return mixed

    def pack_weights(self) -> None:
        for linear, place in self._halves(self._weight):
            place[:] = linear.weight.detach().numpy()
        bias = sum(linear.bias.detach().numpy() for linear in self.linears)
        self._weight[-1, : self.width] = bias
        self._forth, self._back = pack(self._weight), pack(self._weight[:-1].T)

    def forward(self, nodes: Ints, write_mask: Callable[[Ints, Bools], None]) -> None:
        """From `own` and `messages` to `out`. `write_mask` fills some nodes' rows of a mask."""

        def run(block: Ints) -> None:
            write_mask(block, self._kept)
            hidden = scratch("hidden", len(block), roomy(self.outputs))
            multiply(
                self._mixed(block)[:, : self.inputs + 1], self._forth, hidden[:, : self.outputs]
            )
            kernels.activate(hidden, self._kept, block, self.out, self._inverse_norms)

        in_parallel(partial(run, block) for block in self._blocks(nodes))

    def backward(self, nodes: Ints) -> None:
        """From `of_out` to `of_own` and each part's sums. `messages` become their own gradient."""
        parts = self._parts(nodes)
        self._sums = self._of_weight[: len(parts), :, : self.outputs]

        def run(blocks: list[Ints], of_weight: Floats) -> None:
            for at, block in enumerate(blocks):
                hidden = scratch("hidden", len(block), roomy(self.outputs))
                kernels.activate_backward(
                    self.out, self.of_out, self._kept, block, self._inverse_norms, hidden
                )
                mixed, of_hidden = self._mixed(block), hidden[:, : self.outputs]
                multiply(mixed[:, : self.inputs + 1].T, pack(of_hidden, "slope"), of_weight, at > 0)
                multiply(of_hidden, self._back, mixed[:, : self.inputs])
                kernels.mix_backward(mixed, block, self.own, self.messages, self.of_own)

        in_parallel(partial(run, *part) for part in zip(parts, self._sums, strict=True))

    def set_gradients(self) -> None:
        of_weight = self._sums.sum(axis=0)
        for linear, place in self._halves(of_weight):
            linear.weight.grad = torch.from_numpy(place.copy())
            linear.bias.grad = torch.from_numpy(of_weight[-1, : linear.out_features])
