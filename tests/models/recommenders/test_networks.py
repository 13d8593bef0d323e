"""Our networks against RecBole's, from the same weights and batches."""

import numpy as np
import pytest
import torch
from networks import TUNED, all_of, network, plain_torch
from scipy import sparse

from itemfair._models.draws.in_torch import DrawingFrom
from itemfair._models.ranking import top_k as ranking
from itemfair._models.ranking.top_k import validation_ndcg
from itemfair._models.recommenders import multivae
from itemfair._models.recommenders.neumf import step as neumf_step
from itemfair._models.recommenders.ngcf import graph as ngcf_graph
from itemfair._models.recommenders.ngcf import layer as ngcf_layer
from itemfair._models.training.adam import Adam
from itemfair._models.training.network import Network

WIDE = {
    "BPR": {"embedding_size": 330},
    "NGCF": {"embedding_size": 170, "hidden_size_list": [64, 70]},
    "NeuMF": {"mlp_hidden_size": [70, 33], "mf_embedding_size": 21, "mlp_embedding_size": 18},
    "MultiVAE": {"mlp_hidden_size": [64, 30]},
}


def as_recbole(ours, tensors):
    """Our parameters, or tensors of their shapes, with RecBole's names and layouts."""
    tensors, model = dict(tensors), ours.model
    if "table" in tensors:
        rows = tensors.pop("table").transpose(0, 1).flatten(1)[getattr(ours, "graph", ours).row_of]
        assert not rows[:, model.embedding_size :].any()
        users, items = rows[:, : model.embedding_size].tensor_split([model.n_users])
        tensors |= {"user_embedding.weight": users, "item_embedding.weight": items}
    if "encoder.0.weight" in tensors:
        tensors["encoder.0.weight"] = tensors["encoder.0.weight"].T
    return tensors


def twins(algorithm, train, values=None, kind=Network):
    """Ours after some training, and RecBole's own model with the same weights."""
    values = values or TUNED[algorithm]
    ours = network(algorithm, train, values | {"learning_rate": 0.02})
    ours.train_epoch(1)
    return ours, twin_of(ours, algorithm, values, kind)


def twin_of(ours, algorithm, values, kind=Network):
    twin = network(algorithm, ours.train, values, kind)
    state = as_recbole(ours, ours.model.state_dict())
    twin.model.load_state_dict({name: state[name] for name in twin.model.state_dict()})
    twin.model.update = getattr(ours.model, "update", 0)
    return twin


def stock_backward(stock, batch, state):
    """RecBole's own loss and gradients, from the draws that follow `state`."""
    stock.draws.restore(state)
    if hasattr(stock.model, "norm_adj_matrix"):
        stock.model.norm_adj_matrix = stock.model.norm_adj_matrix.coalesce()
    with DrawingFrom(stock.draws):
        return stock.backward(batch)


@pytest.fixture(params=["narrow", "wide"])
def sizes(request, monkeypatch, split):
    """Hyperparameters and data. The wide have several panels and blocks, and empty rows."""
    if request.param == "narrow":
        return TUNED, split.matrix("train")
    for module, name, value in [
        (multivae, "_CELLS_AT_ONCE", 1),
        (multivae, "_FEWEST_USERS", 32),
        (multivae, "_USERS_A_TASK", 10),
        (multivae, "_ITEMS_A_TASK", 25),
        (neumf_step, "_ROWS_AT_ONCE", 50),
        (ngcf_graph, "_SMALL_BLOCK", 9),
        (ngcf_graph, "_PARTS", 3),
        (ngcf_graph, "_SHORTEST_RUN", 1),
        (ngcf_layer, "_CELLS_AT_ONCE", 1),
        (ngcf_layer, "_FEWEST_NODES", 7),
        (ranking, "_BLOCK_ITEMS", 25),
    ]:
        monkeypatch.setattr(module, name, value)
    known = split.matrix("train").toarray()
    known[[0, 40, -1]] = known[:, [5, -1]] = 0
    return {name: TUNED[name] | WIDE[name] for name in TUNED}, sparse.csr_array(known)


@pytest.mark.parametrize("algorithm", TUNED)
def test_loss_and_gradients_are_recboles(algorithm, sizes):
    values, train = sizes
    ours, stock = twins(algorithm, train, values[algorithm])
    batch, state = next(ours.batches.epoch()), ours.draws.state()
    adam = Adam(ours.model.parameters(), 0.001)
    (loss,) = ours.learn([batch], adam)
    gradients = {  # after one step, Adam's first moment is a tenth of the gradient
        name: 10 * torch.from_numpy(moment).view_as(parameter)
        for (name, parameter), moment in zip(ours.model.named_parameters(), adam.first, strict=True)
    }
    assert (ours.draws.card.counter > state["card"]) == (algorithm != "BPR")
    assert loss == pytest.approx(stock_backward(stock, batch, state), rel=1e-5)
    assert ours.draws.card.counter == stock.draws.card.counter
    theirs = dict(stock.model.named_parameters())
    for name, gradient in as_recbole(ours, gradients).items():
        expected = theirs.pop(name).grad
        assert expected.abs().max() > 0
        difference = (gradient - expected).abs().max()
        assert difference <= 2e-5 * expected.abs().max(), name
    assert not theirs


@pytest.mark.parametrize("use_kernels", [True, False], ids=["cpu kernels", "plain torch"])
@pytest.mark.parametrize("algorithm", TUNED)
def test_scores_are_recboles(algorithm, use_kernels, sizes):
    values, train = sizes
    ours, stock = twins(algorithm, train, values[algorithm])
    if not use_kernels:
        ours = twin_of(ours, algorithm, values[algorithm], plain_torch(algorithm))
    stock.model.message_dropout = 0.0
    found = all_of(ours.scorer(), train)
    np.testing.assert_array_equal(found, all_of(ours.scorer(), train))
    found = 1 / (1 + np.exp(-found)) if algorithm == "NeuMF" else found
    np.testing.assert_allclose(found, all_of(stock.scorer(), train), rtol=1e-5, atol=2e-6)


@pytest.mark.parametrize("algorithm", TUNED)
def test_the_path_for_a_gpu_trains_like_recbole(algorithm, train):
    ours, stock = twins(algorithm, train)
    ours = twin_of(ours, algorithm, TUNED[algorithm], plain_torch(algorithm))
    batch, state = next(ours.batches.epoch()), ours.draws.state()
    assert ours.backward(batch) == pytest.approx(stock_backward(stock, batch, state), rel=1e-5)


@pytest.mark.parametrize("as_published", [False, True])
@pytest.mark.parametrize("algorithm", TUNED)
def test_the_device_changes_only_the_rounding(algorithm, as_published, sizes):
    values, train = sizes
    on_cpu, on_gpu = (
        network(algorithm, train, values[algorithm], kind, as_published=as_published)
        for kind in (None, plain_torch(algorithm))
    )
    for epoch in (1, 2):
        assert on_cpu.train_epoch(epoch) == pytest.approx(on_gpu.train_epoch(epoch), rel=1e-5)
        # Adam amplifies rounding, so the scores are compared from equal weights.
        weights = as_recbole(on_cpu, dict(on_cpu.model.named_parameters()))
        on_gpu.model.load_state_dict(weights, strict=False)
        found, expected = all_of(on_cpu.scorer(), train), all_of(on_gpu.scorer(), train)
        np.testing.assert_allclose(found, expected, rtol=1e-5, atol=2e-6)


def test_ngcf_as_published_ranks_with_the_masks_that_follow_its_epoch(train):
    ours = network("NGCF", train, TUNED["NGCF"], as_published=True)
    plain = network("NGCF", train, TUNED["NGCF"])
    assert ours.train_epoch(1) == plain.train_epoch(1)
    stock = twin_of(ours, "NGCF", TUNED["NGCF"])
    with DrawingFrom(plain.draws):
        expected = all_of(stock.scorer(), train)
    np.testing.assert_allclose(all_of(ours.scorer(), train), expected, rtol=1e-5, atol=2e-6)
    assert ours.draws.card.counter == plain.draws.card.counter
    assert np.abs(all_of(plain.scorer(), train) - expected).max() > 0.1


def test_bprs_fused_steps_are_recboles_with_torchs_adam(sizes):
    values, train = sizes
    ours = network("BPR", train, values["BPR"])
    stock = twin_of(ours, "BPR", values["BPR"])
    assert ours.train_epoch(1) == pytest.approx(stock.train_epoch(1), rel=1e-5)
    assert ours.optimizers[0].steps > 2
    found = as_recbole(ours, ours.model.state_dict())
    torch.testing.assert_close(found, dict(stock.model.state_dict()), rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("algorithm", TUNED)
def test_validation_that_drops_users_early_is_exact(algorithm, sizes, split, monkeypatch):
    monkeypatch.setattr(ranking, "_FIRST_ITEMS", 4)
    values, train = sizes
    scorer, valid = twins(algorithm, train, values[algorithm])[0].scorer(), split.matrix("valid")
    whole, users, items = all_of(scorer, train), np.arange(80, 3, -7), np.arange(50, 0, -3)
    np.testing.assert_array_equal(scorer.block(users, items), whole[np.ix_(users, items)])
    expected = validation_ndcg(lambda a, b: whole[a:b].copy(), train, valid)
    assert validation_ndcg(scorer, train, valid) == expected > 0


@pytest.mark.parametrize("algorithm", ["NGCF", "NeuMF", "MultiVAE"])
def test_a_step_is_adams(algorithm, train):
    ours = network(algorithm, train, TUNED[algorithm])
    twin = [parameter.detach().clone() for parameter in ours.model.parameters()]
    adam = torch.optim.Adam(twin, 0.001, foreach=False)
    for batch in [next(ours.batches.epoch()) for _ in range(3)]:
        ours.backward(batch)
        for copied, parameter in zip(twin, ours.model.parameters(), strict=True):
            copied.grad = parameter.grad.clone()
        ours.optimizers[0].step()
        adam.step()
    torch.testing.assert_close(list(ours.model.parameters()), twin, rtol=1e-5, atol=1e-7)
