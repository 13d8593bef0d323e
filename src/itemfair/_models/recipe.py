"""What a training is given, and what it costs. This imports neither torch nor Numba."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from itemfair._arrays import Ints
from itemfair._errors import InputError
from itemfair._seed import SEED

if TYPE_CHECKING:
    from scipy import sparse


class Diverged(InputError):
    """A model's loss or its scores stopped being numbers."""


@dataclass(frozen=True)
class Schedule:
    """The defaults are the paper's."""

    batch_size: int = 4096
    max_epochs: int = 300
    patience: int = 10
    min_epochs: int = 0
    validation_decimals: int | None = None  # to which each epoch's score is rounded


@dataclass(frozen=True)
class Rivalry:
    """Which epochs are ranked beside the kept one. It never changes which that is."""

    rival_margin: float = 0.00025  # as far as rounding alone has moved a validation score
    past_near_ties: bool = False


@dataclass(frozen=True)
class Recipe:
    """All that decides a fit, but the data. A solver ignores the seed and the schedule."""

    algorithm: str
    hyperparameters: dict[str, Any]
    seed: int = SEED
    schedule: Schedule = Schedule()
    as_published: bool = False  # with the quirk that this model had in the paper's run
    code: str = ""  # a digest of the model's code


@dataclass(frozen=True)
class TrainingSet:
    """The training rows as a matrix of users by items, and in the order that draws start from."""

    matrix: "sparse.csr_array"
    user: Ints
    item: Ints


@dataclass(frozen=True)
class Checkpoint:
    """`key` digests all that decides the training, so a stale file is never resumed."""

    path: Path
    key: str
    seconds: float


@dataclass(frozen=True)
class Shape:
    """A filtered dataset's size, before it is split."""

    users: float
    items: float
    rows: float

    def steps(self, rows_a_batch: int) -> int:
        return math.ceil(0.8 * self.rows / rows_a_batch)

    @property
    def validated(self) -> float:
        """About how many scores a validation takes. On denser data, it drops fewer users early."""
        cells = self.users * self.items
        return min(cells, 0.15 * cells + 40 * self.rows)


@dataclass(frozen=True)
class Cost:
    """Of one epoch, or of one fit: seconds on one core, and the bytes of its arrays."""

    seconds: float
    memory: float
