"""The keys that RecBole's trainer, sampler and models read besides their own defaults."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
import torch
from networks import TUNED, all_of, network, plain_torch, recipe, tiny_network, training_set

from itemfair._models.draws.in_torch import DrawingFrom
from itemfair._models.recbole.adapter import ITEM, LABEL, NEGATIVE, USER, batch_loss
from itemfair._models.recbole.defaults import (
    default_hyperparameters,
    general_recommenders,
    model_file,
)
from itemfair._models.recipe import Shape
from itemfair._models.registry import SOLVERS, cost
from itemfair._models.training.loop import train_network

LEARNERS = {"adamw": "AdamW", "sgd": "SGD", "adagrad": "Adagrad", "rmsprop": "RMSprop"}
CLIPPED = {"learner": "sgd", "clip_grad_norm": {"max_norm": 0.01, "norm_type": 1}}


@pytest.mark.parametrize("algorithm", sorted(set(general_recommenders()) - set(SOLVERS)))
def test_every_key_that_a_model_reads_can_be_set(algorithm):
    read = re.findall(r"""config\[["']([a-z][\w-]*)["']\]""", model_file(algorithm).read_text())
    of_the_study = {"seed", "train_batch_size", "device"}
    assert set(read) - of_the_study <= set(default_hyperparameters(algorithm))


@pytest.mark.parametrize(
    ("algorithm", "keys"),
    [
        *((algorithm, {"weight_decay": 0.1}) for algorithm in [*TUNED, "LightGCN"]),
        *(("BPR", {"learner": learner, "weight_decay": 0.1}) for learner in LEARNERS),
        ("BPR", CLIPPED),
    ],
)
def test_an_epoch_is_that_of_torchs_optimiser_on_recboles_loss(algorithm, keys, train):
    values = TUNED.get(algorithm, {}) | {"learning_rate": 0.01}
    ours = network(algorithm, train, values | keys)
    stock = network(algorithm, train, values, plain_torch(algorithm))
    kind = getattr(torch.optim, LEARNERS.get(keys.get("learner"), "Adam"))
    optimizer = kind(stock.model.parameters(), lr=0.01, weight_decay=keys.get("weight_decay", 0))
    for batch in stock.batches.epoch():
        optimizer.zero_grad()
        with DrawingFrom(stock.draws):
            loss = batch_loss(stock.model, batch)
        loss.backward()
        if "clip_grad_norm" in keys:
            assert torch.nn.utils.clip_grad_norm_(stock.model.parameters(), 0.01, 1) > 0.01
        optimizer.step()
    ours.train_epoch(1)
    torch.testing.assert_close(list(ours.model.parameters()), list(stock.model.parameters()))


def test_only_a_model_that_leaves_its_kernels_says_so(split, train):
    def note(algorithm, **values):
        wanted, valid = recipe(algorithm, values, max_epochs=1), split.matrix("valid")
        return train_network(wanted, training_set(train), valid, "cpu").device_note

    assert "plain torch, because BPR's fast kernels lack `weight_decay`" in note(
        "BPR", weight_decay=1
    )
    assert "one of its two parts" in note("NeuMF", mlp_train=False)
    assert note("BPR", weight_decay=0.0, learner="adam") is None
    assert note("LightGCN", weight_decay=0.1) is None


def test_the_plain_path_and_more_negatives_are_booked_more():
    keys = [{}, {"weight_decay": 0.1}, {"train_neg_sample_args": {"sample_num": 3}}]
    fast, plain, more = (cost("BPR", x, Shape(1000, 1000, 50_000), 4096) for x in keys)
    assert plain.seconds > fast.seconds < more.seconds and plain.memory > fast.memory


@pytest.mark.parametrize("algorithm", ["LightGCN", "SimpleX"])
def test_require_pow_squares_the_penalty(algorithm, train):
    def loss(**values):
        model, seen = tiny_network(algorithm, train, values), []
        model.model.reg_loss.register_forward_pre_hook(lambda _, given: seen.extend(given))
        return SimpleNamespace(value=model.backward(next(model.batches.epoch())), of=seen)

    free, squared = loss(reg_weight=0.0), loss(reg_weight=1.0, require_pow=True)
    penalty = sum(rows.square().sum().item() for rows in free.of) / 256 / 2
    assert squared.value - free.value == pytest.approx(penalty, rel=1e-4)


@pytest.mark.parametrize("algorithm", ["BPR", "NGCF", "NeuMF", "SimpleX"])
def test_several_negatives_for_each_positive(algorithm, train):
    values = TUNED.get(algorithm, {}) | {"train_neg_sample_args": {"sample_num": 3}}
    ours, plain = (network(algorithm, train, values, x) for x in (None, plain_torch(algorithm)))
    if algorithm in TUNED:
        assert ours.train_epoch(1) == pytest.approx(plain.train_epoch(1), rel=1e-5)
    else:
        assert ours.train_epoch(1) > 0 and ours.model.neg_seq_len == 3
    assert np.isfinite(all_of(ours.scorer(), train)).all()

    batches = list(ours.batches.epoch())
    first = {name: ids.numpy() for name, ids in batches[0].items()}
    known = train[first[USER] - 1, first[ITEM] - 1]
    if algorithm == "NeuMF":
        assert list(known) == list(first[LABEL]) == [1] * 64 + [0] * 192
        assert (first[USER].reshape(4, 64) == first[USER][:64]).all()
    else:
        assert known.all() and not train[first[USER] - 1, first[NEGATIVE] - 1].any()
        assert all((first[x].reshape(3, 85) == first[x][:85]).all() for x in (USER, ITEM))
    assert sum(len(batch[USER]) for batch in batches) == train.nnz * (3 + (algorithm == "NeuMF"))
