"""Pop: an item's score is its number of training interactions."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from itemfair._models.ranking.top_k import Scorer
from itemfair._models.recipe import Cost, Shape


def fit_all(train: sparse.csr_array, points: Sequence[Mapping[str, Any]]) -> Iterator[Scorer]:
    counts = np.bincount(train.indices, minlength=train.shape[1]).astype(np.float64)
    for _ in points:
        yield lambda start, stop: np.tile(counts, (stop - start, 1))


def cost(values: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    return Cost(1e-8 * shape.users * shape.items, 8 * shape.items)
