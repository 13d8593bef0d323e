"""Scoring the same data frames with itemfair, ranx and LensKit. Each reports its NDCG."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from harness import timed

K, RELEVANT = 10, 5


def frames(users: int, items: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Lists of distinct items with skewed popularity, and a test set that they sometimes hit."""
    random = np.random.default_rng(0)
    start = (items * random.random((users, 1)) ** 4).astype(int)
    chosen = (start + random.integers(1, 9, (users, 3 * K)).cumsum(axis=1)) % items
    chosen = random.permuted(chosen, axis=1)
    run = pd.DataFrame(
        {"user_id": np.repeat(np.arange(users), K), "item_id": chosen[:, :K].ravel()}
    )
    run["score"] = np.tile(np.arange(K, 0, -1.0), users)
    liked = random.permuted(chosen, axis=1)[:, :RELEVANT]
    test = pd.DataFrame(
        {"user_id": np.repeat(np.arange(users), RELEVANT), "item_id": liked.ravel()}
    )
    return run, test


def _warmed(
    score: Callable[[pd.DataFrame, pd.DataFrame], float],
    data: tuple[pd.DataFrame, pd.DataFrame],
    repeats: int,
) -> dict[str, float]:
    run, test = data
    score(run[: 100 * K], test[: 100 * RELEVANT])
    results: list[float] = []
    return {"seconds": timed(lambda: results.append(score(run, test)), repeats), "ndcg": results[0]}


def _as_text(data: tuple[pd.DataFrame, ...], dtype: type) -> tuple[pd.DataFrame, pd.DataFrame]:
    ids = ["user_id", "item_id"]
    run, test = (x.astype(dict.fromkeys(ids, str)).astype(dict.fromkeys(ids, dtype)) for x in data)
    return run, test


def with_itemfair(users: int, items: int, text: bool = False) -> dict[str, float]:
    import itemfair

    def score(run: pd.DataFrame, test: pd.DataFrame) -> float:
        return itemfair.score(run, test, n_items=items, k=K).set_index("measure").value["NDCG"]

    data = frames(users, items)
    return _warmed(score, _as_text(data, object) if text else data, 3)


def with_ranx(users: int, items: int) -> dict[str, float]:
    import ranx

    names = [f"{name}@{K}" for name in ("hit_rate", "mrr", "precision", "map", "recall", "ndcg")]

    def score(run: pd.DataFrame, test: pd.DataFrame) -> float:
        qrels = ranx.Qrels.from_df(test.assign(score=1), "user_id", "item_id")
        return ranx.evaluate(qrels, ranx.Run.from_df(run, "user_id", "item_id"), names)[names[-1]]

    return _warmed(score, _as_text(frames(users, items), object), 3)  # ranx takes only text ids


def with_lenskit(users: int, items: int) -> dict[str, float]:
    from lenskit import metrics
    from lenskit.data import ItemListCollection

    # Its NDCG is another: it leaves the first two ranks undiscounted.
    def score(run: pd.DataFrame, test: pd.DataFrame) -> float:
        analysis = metrics.RunAnalysis()
        for name in ("Hit", "RecipRank", "Precision", "Recall", "NDCG"):
            analysis.add_metric(getattr(metrics, name)(K), name)
        analysis.add_metric(metrics.ListGini(k=K, items=items))
        ranked = run.assign(rank=K + 1 - run["score"].astype(int))
        lists = (ItemListCollection.from_df(frame, "user_id") for frame in (ranked, test))
        return float(analysis.measure(*lists).list_metrics()["NDCG"].mean())

    return _warmed(score, frames(users, items), 1)
