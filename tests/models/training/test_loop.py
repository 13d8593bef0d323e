"""Batches, stopping and resuming."""

import numpy as np
import pandas as pd
import pytest
import torch
from networks import CPU, SMALL, TUNED, all_of, network, tiny_network, training_set

from itemfair._models.draws.source import Draws
from itemfair._models.recbole import adapter as recbole
from itemfair._models.recipe import Checkpoint, Diverged
from itemfair._models.training.batches import Batches
from itemfair._models.training.checkpoints import resume
from itemfair._models.training.loop import fit


def test_batches_hold_each_positive_once_with_a_fresh_negative(train):
    batches = Batches(training_set(train), "labels", 256, Draws(0))
    first, second = (pd.concat(map(pd.DataFrame, batches.epoch())) for _ in range(2))
    assert next(batches.epoch())[recbole.LABEL].tolist() == [1] * 128 + [0] * 128
    known = train[first[recbole.USER].to_numpy() - 1, first[recbole.ITEM].to_numpy() - 1]
    assert list(known) == list(first[recbole.LABEL]) and len(first) == 2 * train.nnz
    assert not first[first[recbole.LABEL] == 1].duplicated().any()
    assert set(first.itertuples(index=False)) != set(second.itertuples(index=False))


def test_every_model_gets_the_order_and_negatives_that_follow_recboles_weights(train):
    """Whatever it draws for itself meanwhile: NNCF has dropout."""
    for algorithm, values in {"NNCF": SMALL["NNCF"], "LightGCN": {}}.items():
        torch.manual_seed(7)
        np.random.seed(7)
        weights = recbole.build_model(algorithm, train, values, 256, CPU).state_dict()
        first, second = torch.randperm(train.nnz), torch.randperm(train.nnz)
        model = network(algorithm, train, values)
        torch.testing.assert_close(model.model.state_dict(), weights, rtol=0, atol=0)
        idle = network(algorithm, train, values)
        for epoch in (1, 2):
            model.train_epoch(epoch)
            list(idle.batches.epoch())
        assert model.batches.order.tolist() == first[second].tolist()
        assert model.draws.state()["numpy"] == idle.draws.state()["numpy"]


def test_an_autoencoder_is_fed_the_padding_user_too(train):
    users = [batch[recbole.USER] for batch in network("MultiVAE", train, {}).batches.epoch()]
    assert sorted(torch.cat(users).tolist()) == list(range(train.shape[0] + 1))


@pytest.mark.parametrize("algorithm", [*TUNED, "LightGCN", "RecVAE"])
def test_a_resumed_training_ends_with_the_same_scores(algorithm, split, train, tmp_path, caplog):
    keys = []

    def scores_after(epochs, key):
        keys.append(key)
        model = tiny_network(algorithm, train, as_published=True, max_epochs=epochs)
        fit(model, split.matrix("valid"), Checkpoint(tmp_path / "state", key, 0))
        return all_of(model.scorer(), train)

    def last_weights():
        model = tiny_network(algorithm, train)
        assert len(resume(Checkpoint(tmp_path / "state", keys[-1], 0), model, False).curve) == 5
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
    model = network(algorithm, train, TUNED[algorithm] | {"learning_rate": 1e30}, max_epochs=9)
    with pytest.raises(Diverged, match=r"NaN.*learning_rate"):
        fit(model, split.matrix("valid"))
