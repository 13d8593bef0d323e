"""The solvers and MostFair on generated data of other shapes."""

from importlib import import_module
from typing import Any

import numpy as np
from generated import skewed
from harness import timed
from scipy import sparse

from itemfair._analyses.extremes.compute import CUTOFFS, most_fair
from itemfair._models.registry import implementation


def solver(shape: list[int], algorithm: str, settings: dict[str, Any]) -> dict[str, float]:
    from itemfair._models.ranking.top_k import rank

    def fit_and_rank(train: sparse.csr_array) -> object:
        module = import_module(implementation(algorithm))
        return rank(next(module.fit_all(train, [settings])), train, 25)

    fit_and_rank(skewed(50, 50, 500))  # loads the kernels
    large = skewed(*shape)
    return {"seconds": timed(lambda: fit_and_rank(large))}


def fairest_lists(shape: list[int]) -> dict[str, float]:
    known = skewed(*shape)
    seen = [set(row.tolist()) for row in np.split(known.indices, known.indptr[1:-1])]
    return {"seconds": timed(lambda: [most_fair(seen, shape[1], k) for k in CUTOFFS])}
