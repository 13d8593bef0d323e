"""NeuMF. Its first layer splits into a user part and an item part, so ranking shares them."""

from typing import Any

import numpy as np
import torch
from torch.nn import functional

from itemfair._models.network import Network, survivors
from itemfair._models.ranking import Scorer
from itemfair._models.recbole_adapter import ITEM, LABEL, USER, Batch

_CPU_CELLS, _GPU_CELLS = 400_000, 50_000_000  # activations at once: on a CPU, what a cache holds


class NeuMF(Network):
    fused_adam = True

    def prepare(self) -> None:
        layers = self.model.mlp_layers.mlp_layers
        self.linears = [layer for layer in layers if isinstance(layer, torch.nn.Linear)]
        self.has_both_parts = self.model.mf_train and self.model.mlp_train

    def loss(self, batch: Batch, random: np.random.Generator, **arguments: Any) -> torch.Tensor:
        if not (self.use_kernels and self.has_both_parts):
            return super().loss(batch, random)
        model, user, item = self.model, batch[USER], batch[ITEM]
        # The gradient of index_select is quicker than that of an embedding lookup.
        tables = (model.user_mlp_embedding, model.item_mlp_embedding)
        tables += (model.user_mf_embedding, model.item_mf_embedding)
        rows = [
            t.weight.index_select(0, ids) for t, ids in zip(tables, (user, item) * 2, strict=True)
        ]
        hidden = torch.cat(rows[:2], dim=1)
        for linear in self.linears:
            kept = survivors(random, tuple(hidden.shape), model.dropout_prob)
            hidden = hidden * torch.from_numpy(kept.astype(np.float32))
            weight = linear.weight / (1 - model.dropout_prob)
            hidden = functional.linear(hidden, weight, linear.bias).relu_()
        of_mf, of_mlp = model.predict_layer.weight[0].tensor_split([model.mf_embedding_size])
        logits = (rows[2] * rows[3]) @ of_mf + hidden @ of_mlp + model.predict_layer.bias
        return functional.binary_cross_entropy_with_logits(logits, batch[LABEL])

    @torch.no_grad()
    def scorer(self) -> Scorer:
        """Scores are logits: the sigmoid keeps their order, but rounds large ones into ties."""
        if not self.has_both_parts:
            return super().scorer()
        model, (first, *rest) = self.model, self.linears
        of_user, of_item = first.weight.chunk(2, dim=1)
        users = functional.linear(model.user_mlp_embedding.weight[1:], of_user, first.bias)
        items = of_item @ model.item_mlp_embedding.weight[1:].T
        of_mf, of_mlp = model.predict_layer.weight.tensor_split([model.mf_embedding_size], dim=1)
        tastes, traits = model.user_mf_embedding.weight[1:] * of_mf, model.item_mf_embedding.weight
        step = max(2, (_CPU_CELLS if self.use_kernels else _GPU_CELLS) // items.numel())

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
