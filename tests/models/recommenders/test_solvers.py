"""Pop, ItemKNN and SLIM, against RecBole, scikit-learn and the paper."""

import itertools
from importlib import import_module

import numpy as np
import pytest
import torch
from networks import all_of, network, training_set
from sklearn.linear_model import ElasticNet
from support import catalogue, published, real_file

from itemfair._datasets.layouts import read_interactions
from itemfair._datasets.preprocess import split_interactions
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._measures.scores import all_scores
from itemfair._models.draws.source import Draws
from itemfair._models.ranking.top_k import rank
from itemfair._models.recbole import adapter as recbole
from itemfair._models.recommenders import itemknn, pop, slim
from itemfair._models.registry import implementation
from itemfair._models.training.batches import Batches
from itemfair._models.training.network import Network


def solved(algorithm, train, point):
    return all_of(next(import_module(implementation(algorithm)).fit_all(train, [point])), train)


def test_itemknn_is_recboles_when_no_tie_decides(train):
    point = {"k": 1000, "shrink": 0.5}
    theirs = all_of(network("ItemKNN", train, point, Network).scorer(), train)
    np.testing.assert_allclose(solved("ItemKNN", train, point), theirs, rtol=1e-5)


def test_itemknn_keeps_each_targets_best_neighbours(train, monkeypatch):
    monkeypatch.setattr(itemknn, "_KEYS_AT_ONCE", 1)
    ours = itemknn.neighbours(train, 5, 1.0).toarray()
    theirs = network("ItemKNN", train, {"k": 5, "shrink": 1.0}, Network).model.w.toarray()[1:, 1:]
    np.testing.assert_allclose(np.sort(ours, axis=0), np.sort(theirs, axis=0), rtol=1e-5)
    everyone = itemknn.neighbours(train, 1000, 1.0).toarray()
    best = np.argsort(-everyone, axis=0, kind="stable")[:5]
    np.testing.assert_array_equal(
        np.take_along_axis(ours, best, 0), np.take_along_axis(everyone, best, 0)
    )


@pytest.mark.parametrize(("k", "shrink"), [(1, 0), (5, 1.0), (20, 0.5), (1000, 0)])
def test_itemknn_as_published_is_recboles_to_the_bit(k, shrink, train, monkeypatch):
    """RecBole's own code, with its selection made in longdouble, as old NumPy made it."""

    class OldSelection(np.ndarray):
        def argpartition(self, place):
            return np.asarray(self, np.longdouble).argpartition(place)

    point, multiply = {"k": k, "shrink": shrink}, np.multiply
    with monkeypatch.context() as patch:
        patch.setattr(np, "multiply", lambda *given: multiply(*given).view(OldSelection))
        theirs = all_of(network("ItemKNN", train, point, Network).scorer(), train)
    (scorer,) = itemknn.fit_all_as_published(training_set(train), [point])
    np.testing.assert_array_equal(all_of(scorer, train), theirs)


def test_pop_as_published_counts_an_epoch_of_the_networks_negatives(train):
    data = training_set(train)
    epoch = Batches(data, "labels", 4096, Draws(2020)).epoch()
    counts = np.bincount(torch.cat([batch[recbole.ITEM] for batch in epoch]))[1:]
    (scorer,) = pop.fit_all_as_published(data, [{}])
    np.testing.assert_array_equal(scorer(0, 1)[0], counts)


@pytest.mark.filterwarnings("ignore:Objective did not converge")
@pytest.mark.parametrize(("alpha", "l1_ratio"), [(0.2, 0.01), (0.01, 0.5), (0.1, 0.5), (0.5, 0)])
def test_slim_is_scikit_learns_elastic_net(train, alpha, l1_ratio):
    padded = np.pad(train.toarray().astype(float), ((1, 0), (0, 0)))
    net = ElasticNet(
        alpha, l1_ratio=l1_ratio, positive=True, fit_intercept=False, tol=1e-12, max_iter=3000
    )
    others = 1 - np.eye(padded.shape[1])
    weights = [
        net.fit(padded * keep, target).coef_.copy()
        for keep, target in zip(others, padded.T, strict=True)
    ]
    found = solved("SLIMElastic", train, {"alpha": alpha, "l1_ratio": l1_ratio})
    np.testing.assert_allclose(found, padded[1:] @ np.transpose(weights), atol=2e-6)


def test_slim_is_recboles(train):
    point = {"alpha": 0.2, "l1_ratio": 0.01}
    theirs = all_of(network("SLIMElastic", train, point, Network).scorer(), train)
    # RecBole's solver stops at a tolerance of 1e-4.
    np.testing.assert_allclose(solved("SLIMElastic", train, point), theirs, atol=2e-3)


def test_pop_is_recboles_when_fed_one_positive_at_a_time(train):
    stock = network("Pop", train, {}, Network)
    for item in train.indices:
        recbole.batch_loss(stock.model, {recbole.ITEM: torch.tensor([item + 1])})
    ours = solved("Pop", train, {})
    np.testing.assert_allclose(ours / ours.max(), all_of(stock.scorer(), train))


@pytest.mark.parametrize(
    ("module", "shared", "grid", "times"),
    [
        (itemknn, "neighbours", {"k": [3, 20, 7], "shrink": [0, 1]}, 2),
        (slim, "gram_matrix", {"alpha": [0.2, 1], "l1_ratio": [0.1, 0.01]}, 1),
    ],
)
def test_a_search_shares_work_and_changes_no_score(module, shared, grid, times, train, monkeypatch):
    points = [dict(zip(grid, x, strict=True)) for x in itertools.product(*grid.values())]
    alone = [all_of(next(module.fit_all(train, [point])), train) for point in points]
    calls, work = [], getattr(module, shared)
    monkeypatch.setattr(module, shared, lambda *given: calls.append(1) or work(*given))
    np.testing.assert_array_equal([all_of(s, train) for s in module.fit_all(train, points)], alone)
    assert len(calls) == times


@pytest.mark.parametrize(
    ("model", "tolerance"), [("Pop", 0.01), ("ItemKNN", 0.002), ("SLIM", 0.002)]
)
def test_without_the_quirks_lastfm_is_still_near_the_paper(model, tolerance):
    raw = read_interactions(real_file("lastfm/user_artists.dat"), {})
    data, entry = split_interactions(raw, None, 5, "random"), catalogue("models")[model]
    point = entry.get("defaults", {}) | entry.get("per_dataset", {}).get("lastfm", {})
    solver = import_module(implementation(entry.get("algorithm", model)))
    ((items, _),) = rank(
        next(solver.fit_all(data.matrix("train"), [point])), data.matrix("train", "valid"), 10
    )
    found = all_scores(
        Lists.from_matrix(items, 2823), Relevant(*data.parts["test"]), 10, Parameters()
    )
    expected = published().query(f"dataset == 'lastfm' and model == '{model}'").set_index("measure")
    assert found == pytest.approx(expected["value"].to_dict(), abs=tolerance, nan_ok=True)
