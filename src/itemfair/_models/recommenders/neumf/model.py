"""NeuMF. Its first layer splits into a user part and an item part, so ranking shares them."""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from itemfair._arrays import Floats, Ints
from itemfair._models.kernels.buffers import scratch, zeros
from itemfair._models.kernels.compiling import in_parallel
from itemfair._models.kernels.products import STRIP, multiply, pack
from itemfair._models.kernels.rows import add_rows
from itemfair._models.ranking.top_k import BlockScorer, Scorer
from itemfair._models.recbole.adapter import ITEM, LABEL, USER, Batch
from itemfair._models.recipe import Cost, Shape
from itemfair._models.recommenders.neumf import kernels
from itemfair._models.recommenders.neumf.step import Step, as_array
from itemfair._models.training.network import Network

_TORCH_CELLS = 50_000_000  # activations at once


class NeuMF(Network):
    has_kernels = True

    def prepare(self) -> None:
        model = self.model
        self.linears = [x for x in model.mlp_layers.mlp_layers if isinstance(x, torch.nn.Linear)]
        self.is_whole = bool(model.mf_train and model.mlp_train and self.linears)
        self.tables = [
            getattr(model, f"{side}_{part}_embedding").weight
            for part in ("mlp", "mf")
            for side in ("user", "item")
        ]
        if self.use_kernels and self.is_whole:
            for table in self.tables:
                table.grad = torch.from_numpy(zeros(*table.shape))
        elif self.use_kernels:
            self.note_plain_path("a model with only one of its two parts")

    def backward(self, batch: Batch, **arguments: Any) -> float:
        if not (self.use_kernels and self.is_whole):
            return super().backward(batch)
        ids, labels = [batch[USER].numpy(), batch[ITEM].numpy()] * 2, batch[LABEL].numpy()
        size, dropout = len(labels), self.model.dropout_prob
        calls = [self.draws.card.call(size, x.in_features, dropout > 0) for x in self.linears]
        step = Step(self.model, self.linears, self.tables, ids, labels, calls)
        in_parallel(partial(step.run, part) for part in range(len(step.spans)))
        rows, ones = np.arange(size), np.ones(size, np.float32)

        def scatter(which: int) -> None:
            gradient = self.tables[which].grad.numpy()
            gradient.fill(0)
            add_rows(ids[which], rows, ones, step.of_tables[which], gradient)

        in_parallel(partial(scatter, which) for which in range(4))
        return step.finish()

    def scorer(self) -> Scorer:
        """Scores are logits: the sigmoid keeps their order, but rounds large ones into ties."""
        if not self.is_whole:
            return super().scorer()
        return self._kernel_scorer() if self.use_kernels else self._torch_scorer()

    def _kernel_scorer(self) -> Scorer:
        (first, *rest), last = self.linears, self.model.predict_layer
        user_mlp, item_mlp, user_mf, item_mf = (as_array(table)[1:] for table in self.tables)
        users, items = (
            multiply(rows, pack(weight.T), zeros(len(rows), len(weight)))
            for rows, weight in zip(
                (user_mlp, item_mlp), np.hsplit(as_array(first.weight), 2), strict=True
            )
        )
        users += as_array(first.bias)
        of_mf, of_mlp = np.split(as_array(last.weight)[0], [user_mf.shape[1]])
        later = [as_array(x).ravel() for linear in rest for x in (linear.weight, linear.bias)]
        layers, tastes = np.concatenate([*later, of_mlp, as_array(last.bias)]), user_mf * of_mf
        widths = np.array([linear.out_features for linear in self.linears])

        def block(who: Ints, what: Ints) -> Floats:
            traits = pack(item_mf[what].T, "traits")
            out = scratch("logits", len(who), len(traits.strips) * STRIP)
            logits = multiply(tastes[who], traits, out[:, : len(what)])
            parts, hidden = pack(items[what].T, "traits"), scratch("hidden", 2, max(widths) * STRIP)
            kernels.add_perceptron(users[who], parts.strips, widths, layers, hidden, out)
            return logits.copy()

        return BlockScorer(block, len(items))

    @torch.no_grad()
    def _torch_scorer(self) -> Scorer:
        model, (first, *rest) = self.model, self.linears
        of_user, of_item = first.weight.chunk(2, dim=1)
        users = functional.linear(model.user_mlp_embedding.weight[1:], of_user, first.bias)
        items = of_item @ model.item_mlp_embedding.weight[1:].T
        of_mf, of_mlp = model.predict_layer.weight.tensor_split([model.mf_embedding_size], dim=1)
        tastes, traits = model.user_mf_embedding.weight[1:] * of_mf, model.item_mf_embedding.weight
        step = max(2, _TORCH_CELLS // items.numel())

        def logits(start: int, stop: int) -> torch.Tensor:
            out = torch.addmm(model.predict_layer.bias, tastes[start:stop], traits[1:].T)
            for block, rows in zip(users[start:stop].split(step), out.split(step), strict=True):
                hidden = (block[:, :, None] + items).relu_()  # users x features x items
                for linear in rest:
                    weight = linear.weight.expand(len(block), -1, -1)
                    hidden = torch.baddbmm(linear.bias[:, None], weight, hidden).relu_()
                rows[:, None].baddbmm_(of_mlp.expand(len(block), -1, -1), hidden)
            return out

        return lambda start, stop: self.as_scores(logits, start, stop)


def cost(values: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    widths = [2 * values["mlp_embedding_size"], *values["mlp_hidden_size"], 1]
    layers = [a * b for a, b in pairwise(widths)]
    weights = (shape.users + shape.items) * (widths[0] // 2 + values["mf_embedding_size"])
    step = batch_size * (6 * sum(layers) / 70e9 + 1.5e-6) + 1.2e-9 * weights
    score = 2 * sum(layers[1:]) / 60e9 + 1e-8
    seconds = shape.steps(max(batch_size // 2, 1)) * step + shape.validated * score
    return Cost(seconds, 30 * weights + 20 * batch_size * sum(widths))
