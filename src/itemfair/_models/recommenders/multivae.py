"""MultiVAE, with a sparse first layer and a last layer that is differentiated block by block."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import torch
from scipy import sparse

from itemfair._arrays import Floats
from itemfair._models.draws.in_torch import DrawingFrom
from itemfair._models.kernels.buffers import PANEL, fill_panels, panels_for, roomy, scratch, zeros
from itemfair._models.kernels.compiling import in_parallel, spans
from itemfair._models.kernels.products import Packed, multiply, pack
from itemfair._models.kernels.rows import add_rows
from itemfair._models.kernels.softmax import multinomial
from itemfair._models.ranking.dot import dot_scorer
from itemfair._models.ranking.top_k import Scorer
from itemfair._models.recbole.adapter import USER, Batch
from itemfair._models.recipe import Cost, Shape
from itemfair._models.training.network import Network

_CELLS_AT_ONCE = 8_000_000
_USERS_A_TASK, _ITEMS_A_TASK, _FEWEST_USERS = 192, 384, 384
_PARTS = 8


class _ByItem(torch.nn.Module):
    """A linear layer that stores a row for each input, as a sparse product needs."""

    def __init__(self, linear: torch.nn.Linear) -> None:
        super().__init__()
        self.weight = torch.nn.Parameter(linear.weight.detach().T.contiguous())
        self.bias = linear.bias

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        return torch.addmm(self.bias, inputs, self.weight)


def _sparse_product(matrix: sparse.coo_array, table: Floats, out: Floats) -> None:
    """out = matrix @ table. Each thread takes the entries of some rows."""
    rows, columns = (ids.astype(np.int64) for ids in matrix.coords)

    def run(first: int, stop: int) -> None:
        entries = np.flatnonzero((first <= rows) & (rows < stop))
        out[first:stop] = 0
        add_rows(rows[entries], columns[entries], matrix.data[entries], table, out)

    in_parallel(partial(run, *span) for span in spans(len(out), math.ceil(len(out) / _PARTS)))


class MultiVAE(Network):
    has_kernels = True

    def prepare(self) -> None:
        if not self.use_kernels:
            return
        empty_row = sparse.csr_array((1, self.train.shape[1]), dtype=np.float32)
        self.histories = sparse.vstack([empty_row, self.train], format="csr")  # by RecBole's id
        self.first = self.model.encoder[0] = _ByItem(self.model.encoder[0])
        self.last = self.model.decoder[-1]
        self.first_gradient = zeros(*self.first.weight.shape)
        self.last_gradient = zeros(*self.last.weight.shape)

    def _encode(self, inputs: sparse.coo_array) -> torch.Tensor:
        out = torch.empty(inputs.shape[0], len(self.first.bias))
        _sparse_product(inputs, self.first.weight.detach().numpy()[1:], out.numpy())
        return out.add_(self.first.bias.detach())

    @staticmethod
    def _unit_rows(history: sparse.csr_array) -> sparse.coo_array:
        sizes, inputs = np.diff(history.indptr), history.tocoo()
        inputs.data = np.repeat(np.maximum(sizes, 1) ** -0.5, sizes).astype(np.float32)
        return inputs

    def _after_dropout(self, inputs: sparse.coo_array) -> sparse.coo_array:
        """RecBole's mask covers a dense matrix with a padding column. Only our entries matter."""
        dropout, width = self.model.drop_out, self.model.n_items
        if dropout == 0:
            return inputs
        rows, columns = (ids.astype(np.int64) for ids in inputs.coords)
        call = self.draws.card.call(inputs.shape[0], width)
        kept = call.kept_at(rows * width + columns + 1, dropout)
        values = inputs.data[kept] / np.float32(1 - dropout)
        return sparse.coo_array((values, (rows[kept], columns[kept])), inputs.shape)

    def backward(self, batch: Batch, **arguments: Any) -> float:
        if not self.use_kernels:
            return super().backward(batch)
        model, history = self.model, self.histories[batch[USER].numpy()]
        model.zero_grad()
        model.update += 1
        anneal = model.anneal_cap
        if model.total_anneal_steps > 0:
            anneal = min(anneal, model.update / model.total_anneal_steps)

        inputs = self._after_dropout(self._unit_rows(history))
        encoded = self._encode(inputs).requires_grad_()
        mean, log_variance = model.encoder[1:](encoded).tensor_split([model.lat_dim // 2], dim=1)
        with DrawingFrom(self.draws):
            sample = model.reparameterize(mean, log_variance)
        hidden = model.decoder[:-1](sample)
        divergence = (1 + log_variance - mean**2 - log_variance.exp()).sum(dim=1).mean()
        divergence = -0.5 * anneal * divergence

        entropy, of_hidden = self._last_layer(hidden.detach().numpy(), history)
        torch.autograd.backward([hidden, divergence], [torch.from_numpy(of_hidden), torch.ones(())])
        of_encoded: Any = encoded.grad
        _sparse_product(inputs.T, of_encoded.numpy(), self.first_gradient[1:])
        self.first.weight.grad = torch.from_numpy(self.first_gradient)
        self.first.bias.grad = of_encoded.sum(dim=0)
        return entropy + float(divergence.item())

    def _last_layer(self, hidden: Floats, history: sparse.csr_array) -> tuple[float, Floats]:
        """The multinomial loss and its gradient for `hidden`. Sets the layer's own gradients."""
        weight, bias = self.last.weight.detach().numpy(), self.last.bias.detach().numpy()
        n_users, n_items = len(hidden), len(weight)
        forth, back = pack(weight.T, "forth"), pack(weight, "back")
        step = max(_FEWEST_USERS, _CELLS_AT_ONCE // n_items // _FEWEST_USERS * _FEWEST_USERS)
        slopes = scratch("slopes", min(step, n_users), roomy(n_items))
        losses, of_hidden, of_bias = np.empty(n_users), np.empty_like(hidden), np.zeros_like(bias)
        starts, liked = history.indptr.astype(np.int64), history.indices.astype(np.int64) + 1

        def of_users(first: int, stop: int, rows: Floats) -> None:
            slope = multiply(hidden[first:stop], forth, rows[:, :n_items])
            multinomial(
                rows, bias, starts[first : stop + 1], liked, 1 / n_users, losses[first:stop]
            )
            multiply(slope, back, of_hidden[first:stop])

        def of_items(items: slice, block: Packed, add: bool) -> None:
            slope = slopes[: block.strips.shape[1], items]
            multiply(slope.T, block, self.last_gradient[items], add)
            of_bias[items] += slope.sum(axis=0)

        for start, stop in spans(n_users, step):
            in_parallel(
                partial(of_users, start + a, start + b, slopes[a:b])
                for a, b in spans(stop - start, _USERS_A_TASK)
            )
            block = pack(hidden[start:stop], "hidden")
            in_parallel(
                partial(of_items, slice(*span), block, start > 0)
                for span in spans(n_items, _ITEMS_A_TASK)
            )
        self.last.weight.grad = torch.from_numpy(self.last_gradient)
        self.last.bias.grad = torch.from_numpy(of_bias)
        return float(losses.mean()), of_hidden

    @torch.no_grad()
    def scorer(self) -> Scorer:
        if not self.use_kernels:
            return super().scorer()
        model, (n_users, n_items) = self.model.eval(), self.train.shape
        width = self.last.in_features
        table = zeros(panels_for(width + 1), n_users + n_items, PANEL)
        for start, stop in spans(n_users, self.batches.size):
            encoded = model.encoder[1:](self._encode(self._unit_rows(self.train[start:stop])))
            hidden = model.decoder[:-1](encoded[:, : model.lat_dim // 2])
            fill_panels(table, slice(start, stop), hidden.numpy())
        fill_panels(table, slice(n_users, None), self.last.weight.detach().numpy()[1:])
        bias = table[width // PANEL, :, width % PANEL]  # as one more column
        bias[:n_users], bias[n_users:] = 1, self.last.bias.detach().numpy()[1:]
        return dot_scorer(table, np.arange(n_users), n_users + np.arange(n_items))


def cost(values: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    width = values["mlp_hidden_size"][0]
    seconds = (6 * shape.users * shape.items + 2 * shape.validated) * width / 60e9
    return Cost(seconds, (56 * shape.items + 4 * shape.users + 40 * batch_size) * width)
