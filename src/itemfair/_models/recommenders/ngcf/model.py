"""NGCF, with hand-written gradients. All layers' outputs lie side by side in one table."""

from collections.abc import Mapping
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import torch
from scipy import sparse

from itemfair._arrays import Bools, Floats, Ints
from itemfair._models.draws.card import Call, Card
from itemfair._models.draws.in_torch import DrawingFrom
from itemfair._models.kernels.buffers import PANEL, panels_for, zeros
from itemfair._models.kernels.compiling import in_parallel
from itemfair._models.ranking.dot import dot_scorer
from itemfair._models.ranking.top_k import Scorer
from itemfair._models.recbole.adapter import Batch
from itemfair._models.recipe import Cost, Shape
from itemfair._models.recommenders.ngcf.graph import Edges, Graph
from itemfair._models.recommenders.ngcf.layer import Layer
from itemfair._models.recommenders.pairwise import Comparison, move_embeddings, without_padding
from itemfair._models.training.network import Network


class NGCF(Network):
    has_kernels = True

    def prepare(self) -> None:
        model = self.model
        # RecBole leaves message dropout on when it ranks. Where on the card's counter that pass
        # starts is kept with the weights, so the kept epoch's lists are those that were validated.
        self.ranking_dropout = model.message_dropout if self.recipe.as_published else 0.0
        model.register_buffer("ranking_counter", torch.tensor(0))
        # Node dropout takes the entries by row and then by column, which is this order.
        adjacency = model.norm_adj_matrix = model.norm_adj_matrix.coalesce()
        if not self.use_kernels:
            return
        matrix = sparse.csr_array(
            (adjacency.values(), adjacency.indices().numpy()), adjacency.shape
        )
        self.graph = Graph(matrix, model.n_users)
        scale = 1 / (1 - model.node_dropout)
        self.surviving, self.transposed, self.from_batch = map(self.graph.room, [scale] * 3)
        self.everyone = np.ones(matrix.shape[0], bool)

        ends = list(accumulate(map(panels_for, model.hidden_size_list), initial=0))
        panels = [slice(*span) for span in pairwise(ends)]
        self.table, self.gradient = zeros(2, ends[-1], matrix.shape[0], PANEL)
        self.layers = [
            Layer(module, self.table, self.gradient, source, target)
            for module, (source, target) in zip(model.GNNlayers, pairwise(panels), strict=True)
        ]
        move_embeddings(model, self.table[panels[0]], self.graph.row_of)
        model.table.grad = torch.from_numpy(self.gradient[panels[0]])

    def _spreading(
        self, edges: Edges, receivers: Bools, source: Floats, target: Floats, add: bool
    ) -> list[partial[None]]:
        return [
            partial(self.graph.spread, edges, side, receivers, panel, out, add)
            for panel, out in zip(source, target, strict=True)
            for side in (0, 1)
        ]

    def _dropout_calls(self, card: Card, dropout: float) -> list[Call]:
        """Message dropout's call for each layer, which covers all the nodes."""
        nodes, widths = self.model.n_users + self.model.n_items, self.model.hidden_size_list[1:]
        return [card.call(nodes, width, dropout > 0) for width in widths]

    def _forward(self, edges: Edges, wanted: Bools, card: Card, dropout: float) -> None:
        """Fill the table. Nothing reads the last layer but for the nodes that are `wanted`."""

        def write_mask(call: Call, rows: Ints, out: Bools) -> None:
            call.write_kept(dropout, self.graph.node_of[rows], rows, out)

        for layer, call in zip(self.layers, self._dropout_calls(card, dropout), strict=True):
            receivers = wanted if layer is self.layers[-1] else self.everyone
            spreading = self._spreading(edges, receivers, layer.own, layer.messages, add=False)
            in_parallel([layer.pack_weights, *spreading])
            layer.forward(np.flatnonzero(receivers), partial(write_mask, call))

    def train_epoch(self, epoch: int) -> float:
        loss = super().train_epoch(epoch)
        self.model.ranking_counter.fill_(self.draws.card.counter)
        self._dropout_calls(self.draws.card, self.ranking_dropout)  # set aside for `scorer`
        return loss

    def backward(self, batch: Batch, **arguments: Any) -> float:
        if not self.use_kernels:
            return super().backward(batch)
        graph, dropout = self.graph, self.model.node_dropout
        comparison = Comparison(batch, self.model.n_users, self.table, graph.row_of)
        in_batch = np.zeros_like(self.everyone)
        in_batch[comparison.triples] = True
        keep = partial(graph.keep, self.draws.kept_edges(graph.size, dropout))
        directions = (graph.mirrored, self.transposed), (graph.numbers, self.surviving)
        in_parallel(partial(keep, *direction) for direction in directions)
        self._forward(self.surviving, in_batch, self.draws.card, self.model.message_dropout)
        measuring = [partial(comparison.measure, panel) for panel in range(len(self.table))]
        narrowing = partial(graph.keep_from, in_batch, self.transposed, self.from_batch)
        in_parallel([narrowing, *measuring])
        loss = comparison.settle(self.model.reg_weight)
        in_parallel(partial(comparison.gradient, *panel) for panel in enumerate(self.gradient))
        for layer in reversed(self.layers):
            is_last = layer is self.layers[-1]
            layer.backward(np.flatnonzero(in_batch if is_last else self.everyone))
            edges = self.from_batch if is_last else self.transposed
            spreading = self._spreading(
                edges, self.everyone, layer.messages, layer.of_own, add=True
            )
            in_parallel([layer.set_gradients, *spreading])
        return loss

    @torch.no_grad()
    def scorer(self) -> Scorer:
        model, card = self.model, Card(self.draws.seed, int(self.model.ranking_counter))
        if self.use_kernels:
            self._forward(self.graph.edges, self.everyone, card, self.ranking_dropout)
            return dot_scorer(self.table, *without_padding(self.graph.row_of, model.n_users))
        model.eval()  # which ends node dropout, but not message dropout
        in_training, model.message_dropout = model.message_dropout, self.ranking_dropout
        with DrawingFrom(self.draws, card):
            embeddings = model.forward()
        model.message_dropout = in_training
        return self.torch_dot_scorer(*embeddings)


def cost(values: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    nodes, edges = shape.users + shape.items, 1.6 * shape.rows
    widths = [values["embedding_size"], *values["hidden_size_list"]]
    products = 10 * nodes * sum(a * b for a, b in pairwise(widths)) / 68e9
    step = products + 4 * edges * sum(widths[:-1]) / 32e9 + 5e-3
    seconds = shape.steps(batch_size) * step + 2 * shape.validated * sum(widths) / 60e9
    return Cost(seconds, 20 * nodes * sum(widths))
