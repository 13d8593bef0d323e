"""Every general recommender of RecBole's, on tiny data."""

import itertools

import numpy as np
import pytest
import torch
from networks import all_of, network, plain_torch, tiny_network, training_set
from scipy import sparse
from support import ROOT, scores

from itemfair import InputError
from itemfair._datasets.prepare import prepare_split
from itemfair._models.draws import card
from itemfair._models.ranking.top_k import rank
from itemfair._models.recbole.defaults import general_recommenders
from itemfair._models.recipe import Checkpoint, Recipe
from itemfair._models.registry import SOLVERS
from itemfair._models.training import loop
from itemfair._models.training.checkpoints import resume

WITHOUT_EPOCHS = ["ADMMSLIM", "EASE", "Random"]
CASES = [
    *((name, {}) for name in general_recommenders() if name not in [*SOLVERS, *WITHOUT_EPOCHS]),
    ("DiffRec", {"sampling_steps": 2, "noise_scale": 1.0}),
    ("LDiffRec", {"sampling_noise": True}),
]
with_epochs = pytest.mark.parametrize(
    ("algorithm", "values"), CASES, ids=["-".join([name, *values]) for name, values in CASES]
)


@pytest.mark.long
@with_epochs
def test_a_run_is_that_of_a_training_cut_at_the_kept_epoch(
    algorithm, values, split, train, monkeypatch, faiss
):
    validate, validated = loop.validation_ndcg, []

    def peaking_in_epoch_2(scorer, *data):
        """The real validation still runs, because it fills caches and draws."""
        assert validate(scorer, *data) > 0
        with model.draws.undone():
            validated.append(all_of(scorer, train).copy())
        return 0.5 if len(validated) == 2 else 0.1

    monkeypatch.setattr(loop, "validation_ndcg", peaking_in_epoch_2)
    found = {}
    for epochs in (2, 3):
        validated.clear()
        model = tiny_network(algorithm, train, values, as_published=True, max_epochs=epochs)
        trained = loop.fit(model, split.matrix("valid"))
        assert (trained.best_epoch, trained.epochs) == (2, epochs)
        found[epochs] = all_of(trained.scorer, train)
    np.testing.assert_array_equal(found[3], found[2])
    np.testing.assert_array_equal(found[3], validated[1])
    # NCEPLRec is solved when it is built, and its epochs change nothing.
    assert np.array_equal(validated[1], validated[2]) == (algorithm == "NCEPLRec")


@with_epochs
def test_an_epochs_weights_give_its_scores_in_any_order(algorithm, values, train, faiss):
    model, epochs = tiny_network(algorithm, train, values, as_published=True), []
    for epoch in (1, 2):
        model.train_epoch(epoch)
        weights = {name: value.clone() for name, value in model.model.state_dict().items()}
        epochs.append((weights, all_of(model.scorer(), train)))
    for weights, expected in (*epochs, epochs[0]):
        model.model.load_state_dict(weights)
        np.testing.assert_array_equal(all_of(model.scorer(), train), expected)


@pytest.mark.long
@with_epochs
def test_a_resumed_training_ends_with_the_same_scores(algorithm, values, train, tmp_path, faiss):
    def scores_after(epochs, checkpoint):
        """Without validation the last epoch is kept."""
        model = tiny_network(algorithm, train, values, max_epochs=epochs)
        no_rows = sparse.csr_array(train.shape, dtype=np.float32)
        return all_of(loop.fit(model, no_rows, checkpoint).scorer, train)

    checkpoint = Checkpoint(tmp_path / "state", "key", 0)
    scores_after(1, checkpoint)
    np.testing.assert_array_equal(scores_after(2, checkpoint), scores_after(2, None))


def test_resuming_on_a_gpu_moves_only_what_belongs_there(split, train, tmp_path, faiss):
    def resumed(algorithm):
        checkpoint = Checkpoint(tmp_path / algorithm, "key", 0)
        loop.fit(tiny_network(algorithm, train, max_epochs=1), split.matrix("valid"), checkpoint)
        model = tiny_network(algorithm, train)
        model.device = torch.device("meta")  # for a card
        assert len(resume(checkpoint, model, False).curve) == 1
        return model.model

    assert resumed("NCL").user_centroids.is_meta
    sgl = resumed("SGL")
    sgl.train()  # which gives its rows to SciPy
    assert sgl._user.is_cpu and sgl._item.is_cpu


@pytest.mark.parametrize("algorithm", WITHOUT_EPOCHS)
def test_a_model_without_epochs_keeps_its_weights(algorithm, split, train):
    runs = [loop.fit(tiny_network(algorithm, train), split.matrix("valid")) for _ in range(2)]
    assert runs[0].epochs == 0 and runs[0].valid_ndcg == runs[1].valid_ndcg > 0


def test_random_is_fair_by_chance():
    definition = {"path": str(ROOT / "examples/ratings.csv"), "threshold": 3}
    split = prepare_split("examples", definition, None).split
    train, seen = split.matrix("train"), split.matrix("train", "valid")
    random = loop.train_network(
        Recipe("Random", {}), training_set(train), split.matrix("valid"), "cpu"
    )
    ((lists, _),) = rank(random.scorer, seen, 5)
    found = scores(dict(enumerate(lists.tolist())), n_items=train.shape[1], k=5)
    assert found["QF_ori"] == 1 and 0.15 < found["Gini_ori"] < 0.33


def test_random_draws_for_each_user_from_the_seed(train):
    def scorer(seed):
        recipe, data = Recipe("Random", {}, seed), training_set(train)
        return loop.train_network(recipe, data, train, "cpu").scorer

    whole = scorer(1)(0, train.shape[0])
    np.testing.assert_array_equal(all_of(scorer(1), train), whole)
    assert len(np.unique([whole, all_of(scorer(2), train)])) == 2 * whole.size


@pytest.mark.parametrize(
    ("algorithm", "shape"), list(itertools.product(["DGCF", "RaCT"], [(12, 30), (256, 9)]))
)
def test_small_data_suffice(algorithm, shape):
    """With the padding user, 256 users leave a last batch of one."""
    draws = np.random.default_rng(0).random(shape)
    train = sparse.csr_array((draws < 0.1) | np.eye(*shape, dtype=bool), dtype=np.float32)
    model = tiny_network(algorithm, train[: shape[0]], max_epochs=2)
    trained = loop.fit(model, sparse.csr_array(draws > 0.9, dtype=np.float32))
    assert trained.epochs == 2 and np.isfinite(all_of(trained.scorer, train)).all()


@pytest.mark.parametrize(
    ("algorithm", "values", "words"),
    [
        ("NCL", {}, "1,000 clusters of 90 users.*`num_clusters`"),
        ("LINE", {}, "every user's training rows"),
        ("FISM", {"alpha": 0.5}, "`drop_cold_users: true`"),
        ("NAIS", {"alpha": 0.5}, "`drop_cold_users: true`"),
        ("DGCF", {"embedding_size": 10}, r"RecBole's DGCF cannot run.*\(AssertionError\)"),
        ("ConvNCF", {"embedding_size": 8}, "RecBole's ConvNCF cannot run.*Kernel size"),
        ("DMF", {"inter_matrix_type": "rating"}, "RecBole's DMF cannot run"),
        ("DiffRec", {"time-aware": True}, "RecBole's DiffRec cannot run"),
        ("LDiffRec", {"n_cate": 2}, "RecBole's LDiffRec cannot run"),
    ],
)
def test_what_cannot_run_says_why(algorithm, values, words, train):
    known = train.toarray()
    known[:, 0], known[0] = 1, np.arange(train.shape[1]) == (0 if algorithm == "LINE" else -1)
    with pytest.raises(InputError, match=words):
        network(algorithm, sparse.csr_array(known), values).train_epoch(1)


def test_multivae_on_a_gpu_computes_only_the_mask_entries_that_it_uses(train, monkeypatch):
    values, blocks, computed = {"mlp_hidden_size": [8], "latent_dimension": 2}, card.blocks, []
    model = network("MultiVAE", train, values, plain_torch("MultiVAE"))
    batch, inputs = next(model.batches.epoch()), []
    history = model.model.get_rating_matrix(batch["user_id"])
    mask = torch.from_numpy(card.Card(model.draws.seed).call(*history.shape).kept(0.5))

    def counting(seed, steps, threads):
        computed.append(len(steps))
        return blocks(seed, steps, threads)

    monkeypatch.setattr(card, "blocks", counting)
    model.model.encoder.register_forward_pre_hook(lambda _, given: inputs.extend(given))
    model.backward(batch)
    assert computed == [train.nnz, len(history)]  # the mask, and the noise
    assert torch.equal(inputs[0], torch.nn.functional.normalize(history) * mask * 2)
