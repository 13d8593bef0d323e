"""The sum of f(count) over the items, for Jain and for Ent."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from itemfair._arrays import Floats, Ints


@dataclass(frozen=True)
class Unevenness:
    step: Callable[[Ints], Floats]  # f(count + 1) - f(count), which must never fall
    is_whole: bool

    def of(self, counts: Ints) -> float:
        running = np.append(0.0, np.cumsum(self.step(np.arange(counts.max()))))
        return float(np.bincount(counts) @ running)


def _entropy_step(count: Ints) -> Floats:
    step: Floats = np.log1p(count) + count * np.log1p(1 / np.maximum(count, 1))
    return step


SQUARES = Unevenness(lambda count: count.astype(float), is_whole=True)  # f(c) = c (c - 1) / 2
ENTROPY = Unevenness(_entropy_step, is_whole=False)  # f(c) = c ln c
