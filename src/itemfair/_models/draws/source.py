"""The one source of a network's draws, on any device.

| Generator        | Draws                                          |
| torch's, on CPU  | the weights, then row orders and node dropout  |
| NumPy's legacy   | negatives                                      |
| the card's       | dropout and noise of NGCF, NeuMF and MultiVAE  |

Each is seeded once. What any other model draws for itself comes from the libraries' global
generators, so it never shifts the row order or the negatives.
"""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch

from itemfair._arrays import Bools, Ints
from itemfair._models.draws.card import Card


def _seed_global_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)
    torch.manual_seed(seed)


def _plain(numpy_state: Any) -> tuple[Any, ...]:
    """Without an array, which a checkpoint cannot hold."""
    name, words, *rest = numpy_state
    return name, words.tolist(), *rest


class Draws:
    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.torch = torch.Generator().manual_seed(seed)
        self.numpy = np.random.RandomState(seed)
        self.card = Card(seed)

    @contextmanager
    def for_weights(self) -> Iterator[None]:
        """RecBole's constructors draw from the global generator, and ours goes on after them."""
        _seed_global_generators(self.seed)
        yield
        self.torch.set_state(torch.get_rng_state())
        # Or a model's own draws would repeat those of the row order and the negatives.
        _seed_global_generators(int(np.random.SeedSequence(self.seed).generate_state(1)[0]))

    def permutation(self, size: int) -> Ints:
        order: Ints = torch.randperm(size, generator=self.torch).numpy()
        return order

    def uniform(self, size: int) -> torch.Tensor:
        return torch.rand(size, generator=self.torch)

    def kept_edges(self, size: int, dropout: float) -> Bools:
        """NGCF's node dropout, for the entries of its graph by row and then by column."""
        if dropout == 0:
            return np.ones(size, bool)
        kept: Bools = self.uniform(size).numpy() + np.float32(1 - dropout) >= 1
        return kept

    def state(self) -> dict[str, Any]:
        return {
            "torch": self.torch.get_state(),
            "numpy": _plain(self.numpy.get_state()),
            "card": self.card.counter,
            "global python": random.getstate(),
            "global numpy": _plain(np.random.get_state()),
            "global torch": torch.get_rng_state(),
            "global cuda": torch.cuda.get_rng_state_all() if torch.cuda.is_initialized() else [],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.torch.set_state(state["torch"])
        self.numpy.set_state(state["numpy"])
        self.card.counter = state["card"]
        random.setstate(state["global python"])
        np.random.set_state(state["global numpy"])
        torch.set_rng_state(state["global torch"])
        if torch.cuda.is_initialized():
            torch.cuda.set_rng_state_all(state["global cuda"][: torch.cuda.device_count()])

    @contextmanager
    def undone(self) -> Iterator[None]:
        """Whatever is drawn inside does not count."""
        state = self.state()
        yield
        self.restore(state)
