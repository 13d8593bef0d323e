"""The recipes of docs/recipes.md, run as they are printed."""

import re
import warnings
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
import torch
from peers.tools import recbole_session
from scipy import sparse
from support import ROOT, close, clustered_interactions, scores

import itemfair

PAGE = (ROOT / "docs/recipes.md").read_text()
RECIPES = dict(re.findall(r"^## (.*)\n(?s:(?!^## ).)*?^```python\n((?s:.*?))^```", PAGE, re.M))
N_USERS, N_ITEMS = 600, 40


def follow(title, note=None, **given):
    """The recipe's variables, with its table as `ours`. It may cause no warning but `note`."""
    names = {"itemfair": itemfair, **given}
    with warnings.catch_warnings(action="error", category=itemfair.InputWarning):
        if note:
            warnings.filterwarnings("ignore", f".*({note})")
        exec(RECIPES[title], names)
    return names | {"ours": dict(names["table"][["measure", "value"]].to_numpy())}


def beside(library):
    return pytest.mark.skipif(not find_spec(library), reason=f"`make recipes` installs {library}")


def test_every_recipe_has_a_test():
    tested = ["Plain torch", "Batches of users", "RecBole", "implicit", "LensKit", "Cornac"]
    assert list(RECIPES) == tested and PAGE.count("```python") == len(tested)


@pytest.fixture(scope="module")
def world():
    """Scores, and which pairs are seen or relevant. Some users have no relevant item."""
    random = np.random.default_rng(0)
    part = random.choice(3, (N_USERS, N_ITEMS), p=[0.75, 0.2, 0.05])
    return random.random(part.shape) * np.linspace(1, 2, N_ITEMS), part == 1, part == 2


def expected(world, users):
    values, seen, relevant = world
    run = {u: [i for i in np.argsort(-values[u]) if not seen[u, i]][:10] for u in users}
    test = {u: np.flatnonzero(relevant[u]) for u in users if relevant[u].any()}
    return scores(run, test, n_items=N_ITEMS)


def test_plain_torch(world):
    train, test = (pd.DataFrame(np.argwhere(x), columns=["user", "item"]) for x in world[1:])
    note = "users without a relevant test item"
    done = follow("Plain torch", note, scores=torch.tensor(world[0]), train=train, test=test)
    assert done["ours"] == close(expected(world, range(N_USERS)))


@pytest.mark.parametrize("matrix", [sparse.csr_array, sparse.csr_matrix])
def test_batches_give_the_scores_of_all_lists_together(world, matrix):
    values, seen, relevant = world
    model = torch.nn.Embedding.from_pretrained(torch.tensor(values), freeze=False)
    done = follow("Batches of users", model=model, train=matrix(seen), test=matrix(relevant))
    assert len(done["tops"]) > 1
    assert done["ours"] == close(expected(world, np.flatnonzero(relevant.any(axis=1))))


RECBOLE_NAMES = {"HR": "Hit", "MRR": "MRR", "P": "Precision", "MAP": "MAP", "R": "Recall"}
RECBOLE_NAMES |= {"NDCG": "NDCG", "QF_ori": "ItemCoverage", "Gini_ori": "GiniIndex"}
IN_TIME = {"order": "TO", "group_by": "user", "mode": "full"}
SEQUENTIAL = {"train_neg_sample_args": None, "MAX_ITEM_LIST_LENGTH": 4, "hidden_size": 8}


def in_recbole(model, **settings):
    rows = clustered_interactions(users=20, items=50).drop(columns="rating")
    rows.columns = ["user_id:token", "item_id:token", "timestamp:float"]
    settings |= {"load_col": {"inter": ["user_id", "item_id", "timestamp"]}, "epochs": 1}
    settings |= {"metrics": list(RECBOLE_NAMES.values()), "embedding_size": 8}
    with recbole_session(model, {"inter": rows}, **settings) as it:
        it.trainer.fit(it.train, it.valid, verbose=False)
        done = follow("RecBole", trainer=it.trainer, dataset=it.dataset, test_data=it.test)
    assert set(done["cases"]["user"]) == set(rows["user_id:token"])
    assert set(done["items"][1:]) == set(rows["item_id:token"])
    pairs = done["cases"].explode("ground_truth")[["user", "ground_truth"]]
    assert set(map(tuple, pairs.to_numpy())) < set(map(tuple, rows.iloc[:, :2].to_numpy()))
    theirs = {ours: done["theirs"][f"{x.lower()}@10"] for ours, x in RECBOLE_NAMES.items()}
    return done, theirs


def with_padding_item(done, cases):
    found = scores(cases, cases, n_items=len(done["items"]))
    return {name: found[name] for name in RECBOLE_NAMES}


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("BPR", {"eval_batch_size": 400}),
        ("NeuMF", {}),  # it has no full_sort_predict
        ("GRU4Rec", SEQUENTIAL | {"eval_batch_size": 8}),
    ],
)
def test_recbole_gives_its_own_figures(model, settings, tmp_path):
    done, theirs = in_recbole(model, **settings)
    cases, ours = done["cases"], done["ours"]
    assert with_padding_item(done, cases) == pytest.approx(theirs, abs=1e-11)
    assert ours["NDCG"] == pytest.approx(theirs["NDCG"], abs=1e-11) and ours["NDCG"] > 0
    assert ours["QF_ori"] > theirs["QF_ori"]
    cases.to_parquet(path := tmp_path / "cases.parquet")
    assert scores(path, path, items=done["items"][1:]) == close(ours)
    assert len(itemfair.frontier(path, items=done["items"][1:], points=2))  # it takes one round


def test_recbole_with_several_test_rows_for_a_user():
    split = {"eval_args": IN_TIME | {"split": {"RS": [6, 2, 2]}}, "eval_batch_size": 8}
    done, theirs = in_recbole("GRU4Rec", **SEQUENTIAL, **split)
    cases = done["cases"]
    assert cases.groupby("user").size().nunique() > 1
    by_row = with_padding_item(done, cases.assign(user=cases.index))
    assert by_row == pytest.approx(theirs, abs=1e-11)
    hit = cases.apply(lambda x: x["ground_truth"][0] in x["recommendations"], axis=1)
    assert done["ours"]["HR"] == close(hit.groupby(cases["user"]).mean().mean())


def test_recbole_with_sampled_negatives_is_refused():
    with pytest.raises(AssertionError, match="Rank all items"):
        in_recbole("BPR", eval_args={"mode": "uni10"})


@beside("implicit")
@pytest.mark.filterwarnings("ignore::RuntimeWarning:implicit")
def test_implicit(world):
    from implicit.als import AlternatingLeastSquares
    from implicit.evaluation import ranking_metrics_at_k

    train, test = (sparse.csr_matrix(x, dtype=np.float32) for x in world[1:])
    model = AlternatingLeastSquares(4, iterations=2, num_threads=1, use_gpu=False, random_state=0)
    model.fit(train, show_progress=False)
    ours = follow("implicit", model=model, train=train, test=test)["ours"]
    theirs = ranking_metrics_at_k(model, train, test, 10, show_progress=False)
    assert (ours["NDCG"], ours["MAP"]) == close((theirs["ndcg"], theirs["map"]))


@beside("lenskit")
def test_lenskit():
    from lenskit import basic, data, metrics, splitting, topn_pipeline

    rows = clustered_interactions().rename(columns={"user": "user_id", "item": "item_id"})
    split = splitting.sample_users(
        data.from_interactions_df(rows), 30, splitting.SampleN(3, rng=0), rng=0
    )
    pipeline = topn_pipeline(basic.PopScorer())
    pipeline.train(split.train)
    done = follow("LensKit", "every value above 0", pipeline=pipeline, split=split)
    ndcg = metrics.NDCG(10, weight=metrics.LogRankWeight(offset=1))
    analysis = metrics.RunAnalysis(ndcg, metrics.ListGini(10, items=split.train))
    theirs = analysis.measure(done["run"], split.test)
    assert done["ours"]["NDCG"] == close(theirs.list_metrics()["NDCG@10"].mean())
    assert done["ours"]["Gini_ori"] == close(theirs.global_metrics()["ListGini@10"])


@beside("cornac")
def test_cornac():
    from cornac import eval_methods, metrics, models

    rows = list(clustered_interactions().iloc[:, :3].itertuples(index=False))
    split = eval_methods.RatioSplit(rows, test_size=0.2, seed=0)
    model = models.BPR(k=4, max_iter=5, seed=0)
    theirs, _ = split.evaluate(model, [metrics.Recall(10)], user_based=True)
    ours = follow("Cornac", "already seen|every value above 0", model=model, split=split)["ours"]
    assert ours["R"] == close(theirs.metric_avg_results["Recall@10"])
