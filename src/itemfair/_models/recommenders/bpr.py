"""BPR. A step reads and writes each panel of the embeddings once, and keeps no whole gradient."""

import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, pairwise
from typing import Any

import numpy as np

from itemfair._arrays import Floats
from itemfair._models.kernels.buffers import PANEL, panels_for, zeros
from itemfair._models.kernels.compiling import in_parallel
from itemfair._models.ranking.dot import dot_scorer
from itemfair._models.ranking.top_k import Scorer
from itemfair._models.recbole.adapter import Batch
from itemfair._models.recipe import Cost, Shape
from itemfair._models.recommenders.pairwise import Comparison, move_embeddings, without_padding
from itemfair._models.training.network import Network


class BPR(Network):
    has_kernels = True

    def prepare(self) -> None:
        if self.use_kernels:
            model = self.model
            self.table = zeros(
                panels_for(model.embedding_size), model.n_users + model.n_items, PANEL
            )
            self.row_of = np.arange(self.table.shape[1])
            move_embeddings(model, self.table, self.row_of)

    def learn(self, batches: Iterable[Batch], optimizer: Any, **arguments: Any) -> Iterator[float]:
        if not self.use_kernels:
            yield from super().learn(batches, optimizer)
            return

        gradients: dict[int, Floats] = defaultdict(partial(zeros, *self.table.shape[1:]))

        def visit(panel: int, settled: Comparison | None, following: Comparison | None) -> None:
            if settled:
                gradient = gradients[threading.get_ident()]
                settled.gradient(panel, gradient, is_zero=True)
                optimizer.update(0, panel * gradient.size, gradient, clear=True)
            if following:
                following.measure(panel)

        comparisons = (
            Comparison(batch, self.model.n_users, self.table, self.row_of) for batch in batches
        )
        for settled, following in pairwise(chain([None], comparisons, [None])):
            if settled:
                yield settled.settle()
                optimizer.steps += 1
            in_parallel(partial(visit, at, settled, following) for at in range(len(self.table)))

    def scorer(self) -> Scorer:
        model = self.model
        if self.use_kernels:
            return dot_scorer(self.table, *without_padding(self.row_of, model.n_users))
        return self.torch_dot_scorer(model.user_embedding.weight, model.item_embedding.weight)


def cost(values: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    nodes, width = shape.users + shape.items, values["embedding_size"]
    step = 1e-9 * (nodes + 1.3 * batch_size) * width + 1e-3
    seconds = shape.steps(batch_size) * step + 2 * shape.validated * width / 60e9
    return Cost(seconds, 17 * nodes * width)
