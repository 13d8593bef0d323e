"""Batches, stopping and resuming, with every one of RecBole's models."""

import copy

import numpy as np
import pandas as pd
import pytest
import torch
from networks import TUNED, all_of, network

from itemfair._models.ranking.top_k import rank
from itemfair._models.recbole import adapter as recbole
from itemfair._models.recbole.defaults import general_recommenders
from itemfair._models.recipe import Checkpoint, Diverged, Schedule
from itemfair._models.registry import SOLVERS
from itemfair._models.training import loop as training
from itemfair._models.training.batches import Batches
from itemfair._models.training.checkpoints import resume
from itemfair._models.training.loop import fit, reseed
from itemfair._models.training.network import survivors


def test_batches_hold_each_positive_once_with_a_fresh_negative(train):
    batches, random = Batches(train, "labels", 256), reseed(0, 1)
    first, second = (pd.concat(map(pd.DataFrame, batches.epoch(random))) for _ in range(2))
    assert next(batches.epoch(random))[recbole.LABEL].tolist() == [1] * 128 + [0] * 128
    known = train[first[recbole.USER].to_numpy() - 1, first[recbole.ITEM].to_numpy() - 1]
    assert list(known) == list(first[recbole.LABEL]) and len(first) == 2 * train.nnz
    assert not first[first[recbole.LABEL] == 1].duplicated().any()
    assert set(first.itertuples(index=False)) != set(second.itertuples(index=False))


def test_dropout_keeps_the_right_share():
    assert survivors(reseed(0, 1), (999, 201), 0.2).mean() == pytest.approx(0.8, abs=0.003)


def test_training_stops_after_patience_and_keeps_the_best_epoch(split, train, monkeypatch):
    bpr, values, weights = network("BPR", train, {}), iter([0.1, 0.3, 0.2, 0.3, 0.1, 0.9]), []

    def scripted(*_):
        weights.append(copy.deepcopy(bpr.model.state_dict()))
        return next(values)

    monkeypatch.setattr(training, "validation_ndcg", scripted)
    progress = fit(bpr, split.matrix("valid"), 7, Schedule(256, 300, 2))
    assert (progress.epochs, progress.best_epoch) == (5, 2)
    torch.testing.assert_close(bpr.model.state_dict(), weights[1], rtol=0, atol=0)


@pytest.mark.parametrize("algorithm", [*TUNED, "LightGCN", "RecVAE"])
def test_a_resumed_training_ends_with_the_same_scores(algorithm, split, train, tmp_path, caplog):
    keys = []

    def scores_after(epochs, key):
        keys.append(key)
        model = network(algorithm, train, TUNED.get(algorithm, {}))
        rules = Schedule(256, epochs, 10)
        fit(model, split.matrix("valid"), 7, rules, Checkpoint(tmp_path / "state", key, 0))
        return all_of(model.scorer(), train)

    def last_weights():
        model = network(algorithm, train, TUNED.get(algorithm, {}))
        assert resume(Checkpoint(tmp_path / "state", keys[-1], 0), model, False).epochs == 5
        return model.model.state_dict()

    caplog.set_level("INFO")
    scores_after(2, "same")
    resumed = scores_after(5, "same")
    last = last_weights()
    afresh = scores_after(5, "other")
    assert caplog.text.count("Resuming after epoch 2") == caplog.text.count("Starting afresh") == 1
    np.testing.assert_array_equal(resumed, afresh)
    torch.testing.assert_close(last, last_weights(), rtol=0, atol=0)


@pytest.mark.parametrize("algorithm", TUNED)
def test_a_diverging_model_fails_clearly(algorithm, split, train):
    model = network(algorithm, train, TUNED[algorithm] | {"learning_rate": 1e30})
    with pytest.raises(Diverged, match=r"NaN.*learning_rate"):
        fit(model, split.matrix("valid"), 7, Schedule(256, 9, 9))


SMALL = {
    "RaCT": {"pretrain_epochs": 2, "metrics_k": 10},
    "NNCF": {"neigh_num": 10},
    "NCEPLRec": {"rank": 9},
}


@pytest.mark.parametrize(
    "algorithm", sorted(set(general_recommenders()) - {*TUNED, *SOLVERS, "NCL"})
)
def test_recboles_other_recommenders_train_and_rank(algorithm, split, train):
    model = network(algorithm, train, SMALL.get(algorithm, {}))
    progress = fit(model, split.matrix("valid"), 7, Schedule(256, 1, 0))
    ((items, _),) = rank(model.scorer(), train, 5)
    assert progress.valid_ndcg > 0 and (items >= 0).all()
