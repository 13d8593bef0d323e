"""Pop: an item's score is its number of training interactions."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any

import numpy as np
from scipy import sparse

from itemfair._arrays import Ints, torch_permutation
from itemfair._models.draws.negatives import Negatives
from itemfair._models.kernels.compiling import spans
from itemfair._models.ranking.top_k import Scorer
from itemfair._models.recipe import Cost, Shape, TrainingSet
from itemfair._seed import SEED

_PUBLISHED_BATCH = 2048


def _scorer(items: Ints, n_items: int) -> Scorer:
    counts = np.bincount(items, minlength=n_items).astype(np.float64)
    return lambda start, stop: np.tile(counts, (stop - start, 1))


def fit_all(train: sparse.csr_array, points: Sequence[Mapping[str, Any]]) -> Iterator[Scorer]:
    return repeat(_scorer(train.indices, train.shape[1]), len(points))


def published_batches(data: TrainingSet) -> Iterator[tuple[Ints, Ints, Ints]]:
    """The users, items and negatives of the one epoch that the paper's Pop was trained for."""
    order = torch_permutation(len(data.user), SEED)  # Pop draws no weights before it
    negatives, random = Negatives(data.matrix), np.random.RandomState(SEED)
    for start, stop in spans(len(order), _PUBLISHED_BATCH):
        users, items = data.user[order[start:stop]], data.item[order[start:stop]]
        yield users, items, negatives.draw(users, random)


def fit_all_as_published(
    data: TrainingSet, points: Sequence[Mapping[str, Any]]
) -> Iterator[Scorer]:
    """RecBole counts every item in a batch, and half of those are sampled negatives."""
    negatives = [drawn for _, _, drawn in published_batches(data)]
    counted = np.concatenate([data.item, *negatives])
    return repeat(_scorer(counted, data.matrix.shape[1]), len(points))


def cost(values: Mapping[str, Any], shape: Shape, batch_size: int) -> Cost:
    return Cost(1e-8 * shape.users * shape.items, 8 * shape.items)
