"""RecBole's own dataset, loaders and trainer on our split, with only the fixes it needs to run."""

import time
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

from itemfair._models.recbole_adapter import old_scipy

PARTS = ["train", "valid", "test"]


def _prepare(split: str, algorithm: str, settings: dict[str, Any]) -> tuple[Any, ...]:
    Path("data/bench").mkdir(parents=True)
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


def ranking_time(split: str, algorithm: str, settings: dict[str, Any]) -> dict[str, float]:
    config, train, valid, _ = _prepare(split, algorithm, settings)
    trainer = _trainer(config, train)
    return {"seconds": timed(lambda: trainer.evaluate(valid, load_best_model=False), 3)}


def fit_and_rank(split: str, algorithm: str, settings: dict[str, Any]) -> dict[str, float]:
    """The whole training, and each epoch with its validation but without saving a checkpoint."""
    config, train, valid, test = _prepare(split, algorithm, settings)
    start = time.perf_counter()
    trainer = _trainer(config, train)
    steps: list[float] = []

    def clocked(method: Any, *arguments: Any, **keywords: Any) -> Any:
        begun = time.perf_counter()
        result = method(*arguments, **keywords)
        steps.append(time.perf_counter() - begun)
        return result

    # ItemKNN and SLIM are fitted once built; Pop counts during its one epoch.
    is_trained = config["MODEL_TYPE"] != ModelType.TRADITIONAL
    if is_trained:
        trainer._train_epoch = partial(clocked, trainer._train_epoch)
        trainer._valid_epoch = partial(clocked, trainer._valid_epoch)
        trainer.fit(train, valid, verbose=False)
    elif algorithm == "Pop":
        trainer.fit(train, saved=False, verbose=False)
    ndcg = trainer.evaluate(test, load_best_model=is_trained)["ndcg@10"]
    total = time.perf_counter() - start
    epochs = [a + b for a, b in zip(steps[::2], steps[1::2], strict=True)]
    return {
        "total": total,
        "seconds": median(epochs or [total]),
        "epochs": len(epochs),
        "ndcg": ndcg,
    }
