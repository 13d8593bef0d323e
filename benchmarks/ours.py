"""Our models on a real split and on generated data, and the limits of the machine."""

from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from generated import skewed
from harness import timed
from scipy import sparse

from itemfair._analyses.extremes.compute import CUTOFFS, most_fair
from itemfair._datasets.stored import read_split
from itemfair._models.ranking.top_k import rank, validation_ndcg
from itemfair._models.registry import implementation


def fit_and_rank(folder: str, algorithm: str, settings: dict[str, Any]) -> dict[str, float]:
    """A solver's fit and ranking, once its kernels are loaded."""
    split, solver = read_split(Path(folder)), import_module(implementation(algorithm))
    train, seen = split.matrix("train"), split.matrix("train", "valid")
    return {"seconds": timed(lambda: rank(next(solver.fit_all(train, [settings])), seen, 10), 9)}


def search(folder: str, algorithm: str, points: list[dict[str, Any]]) -> dict[str, float]:
    split, solver = read_split(Path(folder)), import_module(implementation(algorithm))
    train, valid = split.matrix("train"), split.matrix("valid")

    def run(batches: list[list[dict[str, Any]]]) -> list[float]:
        scorers = (scorer for batch in batches for scorer in solver.fit_all(train, batch))
        return [validation_ndcg(scorer, train, valid) for scorer in scorers]

    run([points[:1]])
    alone = [[point] for point in points]
    return {"shared": timed(lambda: run([points]), 3), "alone": timed(lambda: run(alone), 3)}


def machine() -> dict[str, float]:
    import torch

    a, b, out = torch.randn(4096, 1024), torch.randn(1024, 1024), torch.zeros(4096, 1024)
    x, y = torch.randn(2, 30_000_000)
    return {
        "flops": 2 * 4096 * 1024 * 1024 / timed(lambda: torch.mm(a, b, out=out), 21),
        "bytes": 12 * len(x) / timed(lambda: x.add_(y), 21),
    }


def solver(shape: list[int], algorithm: str, settings: dict[str, Any]) -> dict[str, float]:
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
