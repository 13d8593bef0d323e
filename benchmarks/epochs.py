"""An epoch of each network on generated data, in this checkout or in the baseline."""

import gc
import os
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

import numpy as np
import torch
from generated import held_out, skewed, write_split
from harness import NETWORKS, ROOT, recipe, timed
from scipy import sparse

from itemfair._datasets.stored import read_split
from itemfair._models.ranking import top_k as ranking
from itemfair._models.recipe import Recipe, TrainingSet
from itemfair._models.registry import implementation


def _network(model: str, dataset: str, train: sparse.csr_array) -> Any:
    kind, values = resolve_name(implementation(model)), recipe(model, dataset)[1]
    data = TrainingSet(train, *(ids.astype(np.int64) for ids in train.nonzero()))
    return kind(Recipe(model, values, as_published=True), data, torch.device("cpu"))


def _load_kernels(model: str) -> None:
    tiny = skewed(50, 500, 500)
    network = _network(model, "", tiny)
    network.train_epoch(1)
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
    batch = next(network.batches.epoch())
    with patch.object(network.batches, "epoch", return_value=[batch]):
        network.train_epoch(1)


def _epoch(
    model: str, dataset: str, train: sparse.csr_array, folder: Path, hit_rate: float, repeats: int
) -> dict[str, float]:
    network = _network(model, dataset, train)
    _warm_up(network)
    training = timed(lambda: network.train_epoch(1), repeats)
    best = [tensor.clone() for tensor in network.model.state_dict().values()]  # as a job holds
    found, path = {}, folder / f"{model}.npz"
    if not path.exists():  # the first version makes the rows, and the second gets the same
        scorer = network.scorer()
        valid, hit_rate = held_out(scorer, train, hit_rate)
        found = {"hit_rate": hit_rate, "scored": _share_scored(scorer, train, valid)}
        sparse.save_npz(path, valid)
        write_split(folder, train, valid)
        del scorer
    valid = sparse.load_npz(path)
    validation = timed(lambda: ranking.validation_ndcg(network.scorer(), train, valid), repeats)
    del best
    return found | {"seconds": training + validation, "validation": validation}


def on_one_core(model: str, dataset: str, shape: list[int]) -> dict[str, float]:
    """The CPU seconds of an epoch, and of a validation on random rows."""
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    _load_kernels(model)
    train = skewed(*shape)
    valid = sparse.random_array(train.shape, density=1 / shape[1], format="csr", rng=0)
    network = _network(model, dataset, train)
    _warm_up(network)
    start = time.process_time()
    network.train_epoch(1)
    ranking.validation_ndcg(network.scorer(), train, valid)
    return {"seconds": time.process_time() - start}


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


def with_rivals(dataset: str, folder: str) -> dict[str, float]:
    """The study's own fits, with a clock on all that they do only for the rival epochs."""
    from itemfair._models.training import loop, rivals
    from itemfair._workflow.jobs import fitting
    from itemfair._workflow.jobs.job import Context
    from itemfair._workflow.plan.study import Study

    study, found = Study({"datasets": [dataset]}, ROOT), {"on_rivals": 0.0, "rivals": 0}

    def clocked(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            start, result = time.perf_counter(), function(*arguments)
            found["on_rivals"] += time.perf_counter() - start
            return result

        return call

    rivals.keep_only = clocked(rivals.keep_only)
    loop._Training._observe_rivals = clocked(loop._Training._observe_rivals)
    split, context, start = read_split(Path(folder)), Context(None, True, "cpu", 1e9), time.time()
    for model in NETWORKS:
        fitted = fitting._stored_or_fitted(study.fit(dataset, model).wanted, split, context)
        found["rivals"] += len(fitted.record["rival_epochs"])
    return found | {"seconds": time.time() - start}
