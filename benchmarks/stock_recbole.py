"""RecBole's own dataset, loaders and trainer on our split, with only the fixes it needs to run."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
import torch
from harness import timed
from recbole.config import Config
from recbole.data import create_dataset, data_preparation
from recbole.utils import ModelType, get_model, get_trainer, init_seed

from itemfair._models.recbole.adapter import forget_cached_scores, old_scipy

PARTS = ["train", "valid", "test"]
EVAL_BATCHES = (4096, 40_960, 409_600, 4_096_000)  # from its default up


def _prepare(split: str, algorithm: str, settings: dict[str, Any]) -> tuple[Any, ...]:
    Path("data/bench").mkdir(parents=True, exist_ok=True)
    for part in PARTS:
        table = pd.read_parquet(Path(split) / f"{part}.parquet")
        header = ["user_id:token", "item_id:token"]
        table.to_csv(f"data/bench/bench.{part}.inter", sep="\t", index=False, header=header)
    Config.compatibility_settings = lambda self: None
    np.float = float
    torch.load = partial(torch.load, weights_only=False)
    fixed = {
        "data_path": "data",
        "benchmark_filename": PARTS,
        "train_batch_size": 4096,
        "metrics": ["NDCG"],
        "valid_metric": "NDCG@10",
        "metric_decimal_place": 6,
        "use_gpu": False,
    }
    config = Config(algorithm, "bench", config_dict=fixed | settings)
    init_seed(config["seed"], config["reproducibility"])
    return config, *data_preparation(config, create_dataset(config))


def _trainer(config: Any, train: Any) -> Any:
    with old_scipy():
        model = get_model(config["model"])(config, train.dataset)
    return get_trainer(config["MODEL_TYPE"], config["model"])(config, model)


def _pass_seconds(action: Callable[[], object], loader: Any, limit: float) -> tuple[float, bool]:
    """The time of a pass over a loader, and whether it was whole.

    After `limit` seconds and three batches it is cut short, and all but the first batch are scaled.
    """
    kind, ends = type(loader), []

    def cut_short(self: Any) -> Iterator[Any]:
        for batch in kind.__iter__(self):
            yield batch
            ends.append(time.perf_counter())
            if len(ends) >= 3 and ends[-1] - ends[0] > limit:
                return

    loader.__class__ = type("Sampled", (kind,), {"__iter__": cut_short})
    seconds = timed(action)
    loader.__class__ = kind
    if len(ends) == len(loader):
        return seconds, True
    left_out = loader.sample_size / loader.step - len(ends)
    return seconds + left_out * (ends[-1] - ends[0]) / (len(ends) - 1), False


def epoch(split: str, algorithm: str, settings: dict[str, Any], limit: float) -> dict[str, Any]:
    """An epoch and its validation at the best eval_batch_size, from about `limit` seconds."""
    config, train, valid, _ = _prepare(split, algorithm, settings)
    trainer, passes, started = _trainer(config, train), [], time.perf_counter()
    while not passes or time.perf_counter() - started < limit:
        passes.append(_pass_seconds(partial(trainer._train_epoch, train, 0), train, limit))
    probes: dict[int, tuple[float, bool]] = {}
    for size in EVAL_BATCHES:
        config["eval_batch_size"] = trainer.test_batch_size = size
        loader = type(valid)(config, valid._dataset, valid._sampler)
        forget_cached_scores(trainer.model)
        probes[size] = _pass_seconds(partial(trainer._valid_epoch, loader), loader, limit / 4)
        if size == EVAL_BATCHES[-2] and probes[size] > min(probes.values()):
            break  # past its best, and the last size can take over 9 GB
    best = min(probes, key=probes.__getitem__)
    return {
        "seconds": median(seconds for seconds, _ in passes) + probes[best][0],
        "eval_batch_size": best,
        "is_whole": passes[0][1] and probes[best][1],
    }


def fit_and_rank(split: str, algorithm: str, settings: dict[str, Any]) -> dict[str, float]:
    config, train, valid, test = _prepare(split, algorithm, settings)
    start = time.perf_counter()
    trainer = _trainer(config, train)
    # ItemKNN and SLIM are fitted once built; Pop counts during its one epoch.
    is_trained = config["MODEL_TYPE"] != ModelType.TRADITIONAL
    if is_trained:
        trainer.fit(train, valid, verbose=False)
    elif algorithm == "Pop":
        trainer.fit(train, saved=False, verbose=False)
    trainer.evaluate(test, load_best_model=is_trained)
    return {"seconds": time.perf_counter() - start}
