"""The interface that the workflow calls."""

import subprocess
import sys

import numpy as np
import pytest
import torch
from networks import training_set
from scipy import sparse

from itemfair import InputError
from itemfair._models.ranking.top_k import rank
from itemfair._models.recipe import Checkpoint, Recipe, Schedule
from itemfair._models.training.loop import train_network

_DRAWS = np.random.default_rng(0).random((70, 40))
TRAIN = sparse.csr_array(_DRAWS < 0.2, dtype=np.float32)
VALID = sparse.csr_array(_DRAWS > 0.96, dtype=np.float32)


def trained(algorithm, epochs, values=None, train=TRAIN, valid=VALID, **options):
    recipe = Recipe(algorithm, values or {}, 3, Schedule(128, epochs, 9), as_published=True)
    return train_network(recipe, training_set(train), valid, "cpu", **options)


def lists(scorer):
    return rank(scorer, TRAIN, 5)[0][0]


@pytest.mark.parametrize("algorithm", ["BPR", "NGCF", "NeuMF", "MultiVAE", "LightGCN"])
def test_observing_changes_no_weight(algorithm):
    plain, watched = trained(algorithm, 3), trained(algorithm, 3, observe=lists)
    np.testing.assert_array_equal(plain.scorer(0, 70), watched.scorer(0, 70))
    assert plain.validated == watched.validated and not plain.observed
    assert len(watched.observed) == len(watched.validated) == watched.epochs == 3
    assert watched.valid_ndcg == watched.validated[watched.best_epoch - 1] == max(watched.validated)
    np.testing.assert_array_equal(watched.observed[watched.best_epoch - 1], lists(watched.scorer))


def test_observing_a_model_that_draws_while_it_ranks_changes_no_weight():
    def drawing(scorer):
        torch.rand(5)
        return lists(scorer)

    assert trained("MultiDAE", 3, observe=drawing).validated == trained("MultiDAE", 3).validated


@pytest.mark.parametrize("first_observer", [lists, None])
def test_a_resumed_training_has_every_epochs_observation(first_observer, tmp_path, caplog):
    caplog.set_level("INFO")
    checkpoint = Checkpoint(tmp_path / "state", "key", 0)
    trained("BPR", 2, checkpoint=checkpoint, observe=first_observer)
    resumed = trained("BPR", 4, checkpoint=checkpoint, observe=lists)
    assert ("Resuming after epoch 2" in caplog.text) == bool(first_observer)
    whole = trained("BPR", 4, observe=lists)
    np.testing.assert_array_equal(resumed.observed, whole.observed)
    assert resumed.validated == whole.validated


@pytest.mark.parametrize("place", ["start", "first archive", "between", "second archive"])
@pytest.mark.parametrize("damage", ["cut", "flipped"])
def test_a_damaged_checkpoint_is_never_trusted(damage, place, tmp_path, caplog):
    checkpoint = Checkpoint(tmp_path / "state", "key", 0)
    trained("BPR", 2, checkpoint=checkpoint)
    content = bytearray(checkpoint.path.read_bytes())
    end = 8 + int.from_bytes(content[:8])
    places = {"first archive": end // 2, "between": end, "second archive": 3 * end // 2}
    at = places.get(place, 0)
    content[at] ^= 1
    checkpoint.path.write_bytes(content[:at] if damage == "cut" else content)
    again = trained("BPR", 3, checkpoint=checkpoint)
    assert "cannot be read" in caplog.text
    np.testing.assert_array_equal(again.scorer(0, 70), trained("BPR", 3).scorer(0, 70))


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "faiss", None)
    with pytest.raises(InputError, match="NCL needs another package: pip install faiss-cpu"):
        trained("NCL", 1, {"num_clusters": 4})


def test_costs_grow_with_the_data_and_load_neither_torch_nor_numba():
    script = """
import sys
from itemfair._models.recipe import Shape
from itemfair._models.registry import NETWORKS, SOLVERS, cost
for name in [*SOLVERS, *NETWORKS, "LightGCN"]:
    small, large = (cost(name, {}, Shape(n, n, 20 * n), 4096) for n in (1000, 9000))
    assert 0 < small.seconds < large.seconds and 0 < small.memory < large.memory, name
assert not {"torch", "numba"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_without_validation_rows_a_network_runs_all_its_epochs_and_keeps_the_last():
    blind = trained("BPR", 12, valid=sparse.csr_array(TRAIN.shape, dtype=np.float32))
    assert (blind.epochs, blind.best_epoch) == (12, 12) and np.isnan(blind.valid_ndcg)
    watched = train_network(
        Recipe("BPR", {}, 3, Schedule(128, 12, 12)), training_set(TRAIN), VALID, "cpu", None, lists
    )
    np.testing.assert_array_equal(lists(blind.scorer), watched.observed[-1])


def test_a_user_who_has_every_item_is_refused():
    full = sparse.vstack([TRAIN[1:], np.ones((1, 40), np.float32)], format="csr")
    with pytest.raises(InputError, match="no negative"):
        trained("BPR", 1, train=full)


@pytest.mark.parametrize(
    "values", [{"mf_train": False}, {"mlp_train": False}, {"mlp_hidden_size": [8]}]
)
def test_neumf_trains_with_one_part_or_one_layer(values):
    done = trained("NeuMF", 2, values)
    assert done.valid_ndcg > 0 and (lists(done.scorer) >= 0).all()
