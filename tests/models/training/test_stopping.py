"""Where training stops, which epoch it keeps, and how near a thing that was."""

import copy

import pytest
import torch
from networks import network

from itemfair._models.recipe import Schedule
from itemfair._models.stopping import closest_decision
from itemfair._models.training import loop


@pytest.mark.parametrize(
    ("curve", "schedule", "epochs", "kept"),
    [
        ([1, 3, 2, 2, 1, 9], {}, 5, 2),
        ([1, 3, 2, 3, 1, 1, 1, 9], {}, 7, 4),  # the later of equals
        ([1, 3.04, 2.96, 2, 1, 1, 9], {"validation_decimals": 1}, 6, 3),
        ([1, 3, 2, 2, 1, 9, 1, 1, 1], {"min_epochs": 6}, 9, 6),
        ([1, 3, 2, 2, 1, 1, 1, 9], {"min_epochs": 7}, 7, 2),  # validation still picks
        ([1, 3, 2, 2, 1, 9], {"min_epochs": 7, "max_epochs": 3}, 3, 2),
    ],
)
def test_training_stops_after_patience_and_keeps_the_best_epoch(
    curve, schedule, epochs, kept, split, train, monkeypatch
):
    bpr, weights = network("BPR", train, {}, patience=2, **schedule), []

    def scripted(*_):
        weights.append(copy.deepcopy(bpr.model.state_dict()))
        return curve[len(weights) - 1]

    monkeypatch.setattr(loop, "validation_ndcg", scripted)
    trained = loop.fit(bpr, split.matrix("valid"))
    assert (trained.epochs, trained.best_epoch) == (epochs, kept)
    torch.testing.assert_close(bpr.model.state_dict(), weights[kept - 1], rtol=0, atol=0)


@pytest.mark.parametrize(
    ("curve", "schedule", "expected"),
    [
        ([10, 50, 20, 49, 20], {}, (2, 4, -1)),  # it nearly went on
        ([10, 50, 20, 51, 20, 90, 10, 10, 10], {}, (2, 4, 1)),  # it nearly stopped
        ([10, 50, 51, 70, 90, 10, 10, 10], {}, (4, 5, 20)),  # the tie decided nothing
        ([10, 50, 20, 51, 20, 90, 10, 10, 10], {"min_epochs": 7}, (4, 6, 39)),
        ([10, 50, 20, 49, 20], {"max_epochs": 5}, (1, 2, 40)),  # it had to stop anyway
        ([10, 50, 20], {"max_epochs": 3}, None),
    ],
)
def test_the_closest_decision(curve, schedule, expected):
    assert closest_decision(curve, Schedule(patience=2, **schedule)) == expected
