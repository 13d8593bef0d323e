"""The scorer's work on generated frames, with itemfair and its peers. Times are CPU seconds."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from harness import cpu_seconds, peak_gb

K, RELEVANT, DEPTH = 10, 5, 25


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
    seconds = cpu_seconds(lambda: results.append(score(run, test)), repeats)
    return {"seconds": seconds, "ndcg": results[0]}


def _as_text(data: tuple[pd.DataFrame, ...], dtype: type) -> tuple[pd.DataFrame, pd.DataFrame]:
    ids = ["user_id", "item_id"]
    run, test = (x.astype(dict.fromkeys(ids, str)).astype(dict.fromkeys(ids, dtype)) for x in data)
    return run, test


def with_itemfair(users: int, items: int, text: bool = False, repeats: int = 5) -> dict[str, float]:
    import itemfair

    def score(run: pd.DataFrame, test: pd.DataFrame) -> float:
        return itemfair.score(run, test, n_items=items, k=K).set_index("measure").value["NDCG"]

    data = frames(users, items)
    return _warmed(score, _as_text(data, object) if text else data, repeats)


def with_scores(users: int, kind: str, repeats: int) -> dict[str, float]:
    """Scores that are `distinct`, or `tied` in threes, which get a warning."""
    import itemfair

    warnings.simplefilter("ignore")
    run, test = frames(users, users)
    run["score"] //= 3 if kind == "tied" else 1

    def score(run: pd.DataFrame, test: pd.DataFrame) -> float:
        return itemfair.score(run, test, n_items=users, k=K).set_index("measure").value["NDCG"]

    return _warmed(score, (run, test), repeats)


def with_rectools(users: int, items: int, text: bool = False, repeats: int = 5) -> dict[str, float]:
    from rectools import metrics

    six = {name: getattr(metrics, name)(K) for name in ("HitRate", "MRR", "Precision", "MAP")}
    six |= {"Recall": metrics.Recall(K), "NDCG": metrics.NDCG(K, divide_by_achievable=True)}

    def score(run: pd.DataFrame, test: pd.DataFrame) -> float:
        return metrics.calc_metrics(six, run, test)["NDCG"]

    run, test = frames(users, items)
    data = run.assign(rank=K + 1 - run["score"].astype(int)), test  # it needs ranks
    return _warmed(score, _as_text(data, object) if text else data, repeats)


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


def joint_measures(size: int) -> dict[str, float]:
    """The measures alone. Reading the input, which both share, would hide their ratio."""
    import pyarrow as pa

    from itemfair._measures.fairness import Parameters
    from itemfair._measures.joint import joint_scores
    from itemfair._measures.lists import Lists
    from itemfair._measures.relevance import Relevant
    from itemfair._measures.scores import all_scores
    from itemfair._runs.vocabulary import id_order

    run, test = frames(size, size)
    matrix = run["item_id"].to_numpy().reshape(size, K)
    pairs = test["user_id"].to_numpy(), test["item_id"].to_numpy()
    ids = pa.array(np.arange(size).astype(str))

    def given() -> tuple[Lists, Relevant, int]:
        return Lists.from_matrix(matrix, size), Relevant(*pairs), K

    return {
        "paper": cpu_seconds(lambda: all_scores(*given(), Parameters())),
        "joint": cpu_seconds(lambda: joint_scores(*given(), 0.8, id_order(ids))),
    }


def _skewed_pairs(users: int, each: int, taste: str) -> pd.DataFrame:
    """Distinct items for each user, from half as many items as users.

    With a `shared` taste, all draw from one Zipf law. With a `local` one, each keeps to a
    neighbourhood of the catalogue, and some neighbourhoods are far more crowded than others.
    """
    random, items = np.random.default_rng(0), users // 2
    if taste == "local":
        start = (items * random.random((users, 1)) ** 4).astype(int)
        near = (start + random.integers(1, 9, (users, 3 * K)).cumsum(axis=1)) % items
        chosen = random.permuted(near, axis=1)[:, :each]
    else:
        chance = 1 / np.arange(1, items + 1)
        chosen, again = np.empty((users, each), int), np.ones((users, each), bool)
        while again.any():
            chosen[again] = random.choice(items, again.sum(), p=chance / chance.sum())
            chosen.sort(axis=1)
            again = np.diff(chosen, axis=1, prepend=-1) == 0
        chosen = random.permuted(chosen, axis=1)
    return pd.DataFrame({"user": np.repeat(np.arange(users), each), "item": chosen.ravel()})


def _solved(
    solve: Callable[[int], Callable[[], float]], users: int, repeats: int
) -> dict[str, float]:
    """`solve(users)` makes the input, and gives the work. Memory is counted from a warm process."""
    warnings.simplefilter("ignore")
    solve(500)()
    before, work, results = peak_gb(), solve(users), []
    seconds = cpu_seconds(lambda: results.append(work()), repeats)
    return {"seconds": seconds, "gb": peak_gb() - before, "objective": results[0]}


def rerank(users: int, taste: str, repeats: int) -> dict[str, float]:
    """Its objective is the total score that is kept."""
    import itemfair

    def solve(users: int) -> Callable[[], float]:
        scores = -np.sort(-np.random.default_rng(1).random((users, DEPTH)))
        run = _skewed_pairs(users, DEPTH, taste).assign(score=scores.ravel())
        return lambda: float(itemfair.rerank(run, k=K, strength=0.5)["score"].sum())

    return _solved(solve, users, repeats)


def frontier(users: int, taste: str, repeats: int) -> dict[str, float]:
    """Its objective is the sum of the points' two scores."""
    import itemfair

    def solve(users: int) -> Callable[[], float]:
        test, axes = _skewed_pairs(users, RELEVANT, taste), ["relevance", "fairness"]
        return lambda: float(itemfair.frontier(test, n_items=users // 2, k=K)[axes].sum().sum())

    return _solved(solve, users, repeats)
