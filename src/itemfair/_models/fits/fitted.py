"""What a fit is asked for, and what it leaves. This imports neither torch nor Numba."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._models.recipe import Checkpoint, Recipe, Rivalry
from itemfair._seed import SEED

TIE_SEEDS = (-1, SEED)  # the earlier item wins, and a random one


@dataclass(frozen=True)
class Fit:
    """A point of a search needs only its recipe."""

    recipe: Recipe
    depth: int = 0
    traced_depth: int = 0  # of the lists to keep from every epoch
    rivalry: Rivalry | None = None


@dataclass(frozen=True)
class Workplace:
    """Where a network trains, and where it keeps its progress. It changes no result."""

    device: str
    checkpoint: Checkpoint
    rival_weights: Path


def _no_lists() -> Any:
    return np.empty((0, 0, 0))


@dataclass(frozen=True)
class Fitted:
    """A point of a search has only its record."""

    record: dict[str, Any]
    items: Ints = field(default_factory=_no_lists)  # tie-breaks x users x depth
    scores: Floats = field(default_factory=_no_lists)
    traced: Ints = field(default_factory=_no_lists)  # epochs x users x depth
    rivals: Ints = field(default_factory=_no_lists)  # the record's rival_epochs x users x depth
    depth: int = 0
    traced_depth: int = 0
