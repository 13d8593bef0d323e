"""Giving our draws to RecBole's own code, which is what runs on a GPU."""

from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch.nn import functional
from torch.overrides import TorchFunctionMode

from itemfair._models.draws.card import Card
from itemfair._models.draws.source import Draws


class DrawingFrom(TorchFunctionMode):
    """Inside this context, the three random functions that the paper's networks call are ours."""

    def __init__(self, draws: Draws, card: Card | None = None) -> None:
        super().__init__()
        self._card = card or draws.card
        self._ours: dict[Any, Callable[..., torch.Tensor]] = {
            functional.dropout: self._dropout,
            torch.Tensor.normal_: self._fill_normal,
            torch.rand: lambda shape: draws.uniform(*shape),
        }

    def __torch_function__(
        self, function: Any, types: Any, args: Sequence[Any] = (), kwargs: Any = None
    ) -> Any:
        return self._ours.get(function, function)(*args, **(kwargs or {}))

    def _dropout(
        self, inputs: torch.Tensor, p: float, training: bool, inplace: bool = False
    ) -> torch.Tensor:
        if not training or p == 0:
            return inputs
        rows, columns = inputs.shape
        call = self._card.call(rows, columns)
        if inputs.requires_grad or 2 * inputs.count_nonzero() > inputs.numel():
            kept = torch.from_numpy(call.kept(p)).to(inputs.device)
        else:  # such as users' histories, whose zeros stay zeros under any mask
            used = inputs.flatten().nonzero().flatten()
            of_used = torch.from_numpy(call.kept_at(used.cpu().numpy(), p)).to(inputs.device)
            kept = torch.zeros_like(inputs, dtype=torch.bool).put_(used, of_used)
        return inputs * kept * (1 / (1 - p))

    def _fill_normal(self, out: torch.Tensor, mean: float, std: float) -> torch.Tensor:
        rows, columns = out.shape
        return out.copy_(torch.from_numpy(self._card.call(rows, columns).normal()) * std + mean)
