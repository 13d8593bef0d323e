"""An epoch of each network on generated data, through the calls that every version has."""

import gc
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

import torch
from generated import held_out, skewed, write_split
from harness import NETWORKS, recipe, timed
from scipy import sparse

from itemfair._models.ranking import top_k as ranking
from itemfair._models.registry import implementation
from itemfair._models.training.loop import reseed


def _network(model: str, dataset: str, train: sparse.csr_array) -> Any:
    reseed(2020, 0)
    kind = resolve_name(implementation(model))
    return kind(model, train, recipe(model, dataset)[1], 4096, torch.device("cpu"))


def _load_kernels(model: str) -> None:
    tiny = skewed(50, 500, 500)
    network = _network(model, "", tiny)
    network.train_epoch(1, reseed(2020, 1))
    ranking.validation_ndcg(network.scorer(), tiny, tiny)
    ranking.rank(network.scorer(), tiny, 10)


def compile_kernels() -> dict[str, Any]:
    tiny = skewed(50, 50, 500)
    for algorithm, values in map(recipe, ("ItemKNN", "SLIM")):
        solver = import_module(implementation(algorithm))
        ranking.rank(next(solver.fit_all(tiny, [values])), tiny, 10)
    for model in NETWORKS:
        _load_kernels(model)
    return {}


def _share_scored(scorer: Any, train: sparse.csr_array, valid: sparse.csr_array) -> float:
    cells = []

    def counted(users: Any, items: Any) -> Any:
        cells.append(len(users) * len(items))
        return scorer.block(users, items)

    ranking.validation_ndcg(ranking.BlockScorer(counted, scorer.n_items), train, valid)
    return sum(cells) / (train.shape[0] * train.shape[1])


def _warm_up(network: Any) -> None:
    """A step that takes the memory, which a training does once and not in every epoch."""
    batch = next(network.batches.epoch(reseed(2020, 0)))
    with patch.object(network.batches, "epoch", return_value=[batch]):
        network.train_epoch(1, reseed(2020, 0))


def _epoch(
    model: str, dataset: str, train: sparse.csr_array, folder: Path, hit_rate: float, repeats: int
) -> dict[str, float]:
    network, numbers = _network(model, dataset, train), iter(range(1, repeats + 1))
    _warm_up(network)
    training = timed(lambda: network.train_epoch(1, reseed(2020, next(numbers))), repeats)
    best = [tensor.clone() for tensor in network.model.state_dict().values()]  # as a job holds
    found, path = {}, folder / f"{model}.npz"
    if not path.exists():  # the first version makes the rows, and the second gets the same
        scorer = network.scorer()
        valid, hit_rate = held_out(scorer, train, hit_rate)
        found = {"hit_rate": hit_rate, "scored": _share_scored(scorer, train, valid)}
        sparse.save_npz(path, valid)
        write_split(folder, train, valid)
        del scorer
    valid, ndcg = sparse.load_npz(path), []
    validation = timed(
        lambda: ndcg.append(ranking.validation_ndcg(network.scorer(), train, valid)), repeats
    )
    del best
    return found | {"seconds": training + validation, "validation": validation, "ndcg": ndcg[0]}


def epochs(
    dataset: str, shape: list[int], folder: str, plans: dict[str, tuple[float, int]]
) -> dict[str, Any]:
    """`plans` gives each model's hit rate, and the number of epochs to take the median of."""
    train, found = skewed(*shape), {}
    for model, plan in plans.items():
        _load_kernels(model)
        gc.collect()
        found[model] = _epoch(model, dataset, train, Path(folder), *plan)
    return found
