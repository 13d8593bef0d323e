"""Adam with torch's defaults, which can update a part of a parameter while it is in the cache."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import torch

from itemfair._arrays import Floats
from itemfair._models.kernels.buffers import zeros
from itemfair._models.kernels.compiling import in_parallel, kernel, spans

FIRST_DECAY, SECOND_DECAY, _EPSILON = 0.9, 0.999, 1e-8
_PART = 2**18


@kernel
def _update(
    weights: Floats,
    first: Floats,
    second: Floats,
    gradient: Floats,
    rate: float,
    correction: float,
    clear: bool,
) -> None:
    step, scale = np.float32(rate), np.float32(correction)
    for at in range(len(weights)):
        slope = gradient[at]
        mean = first[at] + (slope - first[at]) * np.float32(1 - FIRST_DECAY)
        square = (
            second[at] * np.float32(SECOND_DECAY) + np.float32(1 - SECOND_DECAY) * slope * slope
        )
        first[at], second[at] = mean, square
        weights[at] -= step * mean / (np.sqrt(square) * scale + np.float32(_EPSILON))
        if clear:
            gradient[at] = 0


class Adam:
    """For contiguous parameters on a CPU, which have a gradient either in every step or in none."""

    def __init__(self, parameters: Iterable[torch.nn.Parameter], learning_rate: float) -> None:
        self.parameters, self.learning_rate, self.steps = list(parameters), learning_rate, 0
        self.weights = [parameter.detach().view(-1).numpy() for parameter in self.parameters]
        self.first = [zeros(len(weights)) for weights in self.weights]
        self.second = [zeros(len(weights)) for weights in self.weights]

    def update(self, which: int, start: int, gradient: Floats, clear: bool = False) -> None:
        """Take step number `steps` for a parameter's elements from `start` on.

        With `clear`, the gradient is zeroed on the way, which saves a pass over it.
        """
        part = slice(start, start + gradient.size)
        _update(
            self.weights[which][part],
            self.first[which][part],
            self.second[which][part],
            gradient.reshape(-1),
            self.learning_rate / (1 - FIRST_DECAY**self.steps),
            (1 - SECOND_DECAY**self.steps) ** -0.5,
            clear,
        )

    def step(self) -> None:
        self.steps += 1
        gradients = {
            which: parameter.grad.numpy().reshape(-1)
            for which, parameter in enumerate(self.parameters)
            if parameter.grad is not None
        }
        in_parallel(
            partial(self.update, which, start, gradient[start:stop])
            for which, gradient in gradients.items()
            for start, stop in spans(len(gradient), _PART)
        )

    def state_dict(self) -> dict[str, Any]:
        moments = [torch.from_numpy(moment) for moment in self.first + self.second]
        return {"steps": self.steps, "moments": moments}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        moments = [moment.numpy() for moment in state["moments"]]
        self.steps, half = state["steps"], len(self.first)
        self.first, self.second = moments[:half], moments[half:]
