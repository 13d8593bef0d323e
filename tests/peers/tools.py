"""Each other tool's score for one run, by the tool's own code. Elliot's is by its formulas.

A measure is named as the tool's user would write it. As a script, this answers a question
on each line of standard input, so that it can run in the peers' environment.
"""

import contextlib
import json
import math
import os
import sys
import tempfile
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Case:
    """Users and items are numbers from 0. A user's rows of the run are in their list's order."""

    run: list  # of (user, item, score)
    test: list  # of (user, item, grade)
    n_items: int
    k: int

    def frames(self):
        run = pd.DataFrame(self.run, columns=["user_id", "item_id", "score"])
        run["rank"] = run.groupby("user_id").cumcount() + 1
        return run, pd.DataFrame(self.test, columns=["user_id", "item_id", "rating"])

    def dicts(self):
        run, test = {}, {}
        for rows, by_user in ((self.run, run), (self.test, test)):
            for user, item, value in rows:
                by_user.setdefault(str(user), {})[str(item)] = value
        return run, test


@contextlib.contextmanager
def recbole_session(model, files, **settings):
    """RecBole's trainer, dataset and three loaders, for atomic files given by their endings.

    RecBole needs NumPy 1 and an old torch.load, reads the command line, sets CUDA_VISIBLE_DEVICES
    and writes in the working folder. All that lasts only for the session.
    """
    import torch
    from recbole.config import Config
    from recbole.data import create_dataset, data_preparation
    from recbole.utils import get_model, get_trainer, init_seed

    with contextlib.ExitStack() as stack:
        for change in (
            contextlib.chdir(stack.enter_context(tempfile.TemporaryDirectory())),
            mock.patch.object(Config, "compatibility_settings"),
            mock.patch.object(np, "float", float, create=True),
            mock.patch.object(sys, "argv", sys.argv[:1]),
            mock.patch.dict(os.environ, TORCH_FORCE_NO_WEIGHTS_ONLY_LOAD="1"),
            mock.patch("recbole.trainer.trainer.get_tensorboard"),
            torch.random.fork_rng(devices=[]),
            warnings.catch_warnings(action="ignore"),
        ):
            stack.enter_context(change)
        Path("tiny").mkdir()
        for ending, table in files.items():
            table.to_csv(f"tiny/tiny.{ending}", sep="\t", index=False)
        fixed = {"data_path": ".", "use_gpu": False, "metric_decimal_place": 12}
        config = Config(model, "tiny", config_dict=fixed | settings)
        init_seed(config["seed"], reproducibility=True)
        dataset = create_dataset(config)
        train, valid, test = data_preparation(config, dataset)
        network = get_model(model)(config, train.dataset)
        trainer = get_trainer(config["MODEL_TYPE"], model)(config, network)
        trainer.eval_collector.data_collect(train)
        yield SimpleNamespace(trainer=trainer, dataset=dataset, train=train, valid=valid, test=test)


def recbole(case, measure):
    """Its whole evaluation, from files, of a model that gives the run's scores."""
    import torch

    run, test = case.frames()
    # It knows the users and items that have a row. Each item gets one from a user of its own.
    train = [(f"other{item}", item, 1) for item in range(case.n_items)]
    train += [(user, case.n_items - 1, 1) for user in set(run["user_id"]) - set(test["user_id"])]
    parts = {"train": train, "valid": train[:1], "test": case.test}
    header = ["user_id:token", "item_id:token", "rating:float"]
    files = {f"{part}.inter": pd.DataFrame(rows, columns=header) for part, rows in parts.items()}
    settings = {"benchmark_filename": list(parts), "metrics": [measure], "topk": case.k}
    settings["load_col"] = {"inter": ["user_id", "item_id", "rating"]}
    with recbole_session("BPR", files, valid_metric=f"{measure}@{case.k}", **settings) as it:
        users, items = (it.dataset.token2id(x, list(run[x].astype(str))) for x in run.columns[:2])
        scores = torch.zeros(it.dataset.user_num, it.dataset.item_num)
        scores[users, items] = torch.tensor(list(run["score"]), dtype=torch.float32)
        it.trainer.model.full_sort_predict = lambda batch: scores[batch["user_id"]]
        (value,) = it.trainer.evaluate(it.test, load_best_model=False).values()
    return value


def trec_eval(case, measure):
    import pytrec_eval

    run, test = case.dicts()
    name = f"{measure}_{case.k}"
    by_user = pytrec_eval.RelevanceEvaluator(test, {name}).evaluate(run)
    return fmean(scores[name] for scores in by_user.values())


def ranx(case, measure):
    from ranx import Qrels, Run, evaluate

    run, test = case.dicts()
    return evaluate(Qrels(test), Run(run), f"{measure}@{case.k}", make_comparable=True)


def lenskit(case, measure):
    from lenskit import metrics
    from lenskit.data import ItemListCollection

    k, usual = case.k, metrics.LogRankWeight(offset=1)
    metric = {
        "NDCG": metrics.NDCG(k),
        "NDCG(weight=LogRankWeight(offset=1))": metrics.NDCG(k, weight=usual),
        'NDCG(weight=LogRankWeight(offset=1), gain="rating")': metrics.NDCG(
            k, weight=usual, gain="rating"
        ),
        "AveragePrecision": metrics.ranking.AveragePrecision(k),
        "Precision": metrics.Precision(k),
        "Recall": metrics.Recall(k),
        "ListGini": metrics.ListGini(k, items=case.n_items),
        "ExposureGini(weight=LogRankWeight(offset=1))": metrics.ExposureGini(
            k, items=case.n_items, weight=usual
        ),
    }[measure]
    lists = (ItemListCollection.from_df(frame, "user_id") for frame in case.frames())
    result = metrics.RunAnalysis(metric).measure(*lists)
    scores = result.global_metrics() if "Gini" in measure else result.list_summary()["mean"]
    return scores[metric.label]


def rectools(case, measure):
    from rectools import metrics

    k = case.k
    metric = {
        "NDCG": metrics.NDCG(k),
        "NDCG(divide_by_achievable=True)": metrics.NDCG(k, divide_by_achievable=True),
        "MAP": metrics.MAP(k),
        "MAP(divide_by_k=True)": metrics.MAP(k, divide_by_k=True),
        "Precision": metrics.Precision(k),
        "Recall": metrics.Recall(k),
        "CatalogCoverage": metrics.CatalogCoverage(k),
        "CatalogCoverage(normalize=True)": metrics.CatalogCoverage(k, normalize=True),
    }[measure]
    scores = metrics.calc_metrics({measure: metric}, *case.frames(), catalog=range(case.n_items))
    return scores[measure]


def implicit(case, measure):
    """Its evaluation of a model that recommends the run's lists."""
    from implicit.evaluation import ranking_metrics_at_k
    from scipy.sparse import csr_matrix

    run, test = case.frames()
    lists = run.pivot(index="user_id", columns="rank", values="item_id").astype(np.int32)
    shape = len(lists), case.n_items

    def recommend(users, seen, N):
        return lists.loc[np.asarray(users), :N].to_numpy(), None

    model = SimpleNamespace(recommend=recommend)
    relevant = csr_matrix((test["rating"], (test["user_id"], test["item_id"])), shape)
    return ranking_metrics_at_k(model, csr_matrix(shape), relevant, case.k, False)[measure]


def elliot(case, measure):
    """Not Elliot's code, which needs Python 3.8 or older, but what it computes."""
    run, test = case.dicts()
    k, n = case.k, case.n_items
    lists = {user: list(items)[:k] for user, items in run.items() if user in test}
    counts = np.sort(list(Counter(item for items in lists.values() for item in items).values()))
    shares = counts / counts.sum()

    def hits(user, depth=k):
        return sum(item in test[user] for item in lists[user][:depth])

    def ndcg(user, gain):
        def dcg(gains):
            return sum(each / math.log2(rank + 1) for rank, each in enumerate(gains[:k], 1))

        gains = {item: gain(grade) for item, grade in test[user].items()}
        ideal = sorted(gains.values(), reverse=True)
        return dcg([gains.get(item, 0) for item in lists[user]]) / dcg(ideal)

    for_one_user = {
        "nDCG": lambda user: ndcg(user, lambda grade: 2 ** (grade + 1) - 1),
        "nDCG, relevance_threshold: 1": lambda user: ndcg(user, lambda grade: 2**grade - 1),
        "nDCGRendle2020": lambda user: ndcg(user, lambda grade: 1),
        "MAP": lambda user: fmean(hits(user, depth) / depth for depth in range(1, k + 1)),
        "Precision": lambda user: hits(user) / k,
        "Recall": lambda user: hits(user) / len(test[user]),
    }
    if measure in for_one_user:
        return fmean(map(for_one_user[measure], lists))
    places = np.arange(n - len(counts), n) + 1
    return {
        "ItemCoverage": len(counts),
        "Gini": 1 - (2 * places - n - 1) @ shares / (n - 1),
        "SEntropy": -shares @ np.log2(shares),
    }[measure]


TOOLS = {
    "RecBole": recbole,
    "trec_eval": trec_eval,
    "ranx": ranx,
    "LensKit": lenskit,
    "RecTools": rectools,
    "implicit": implicit,
    "Elliot": elliot,
}


def answer(tool, case, measure):
    with warnings.catch_warnings(action="ignore"):
        return float(TOOLS[tool](case, measure))


if __name__ == "__main__":
    for line in sys.stdin:
        tool, fields, measure = json.loads(line)
        with contextlib.redirect_stdout(sys.stderr):
            value = answer(tool, Case(**fields), measure)
        print(value, flush=True)
