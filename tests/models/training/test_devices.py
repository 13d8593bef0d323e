"""Choosing a device, with mocks for the card."""

import pytest
import torch
from networks import TUNED, network, plain_torch, recipe, training_set

from itemfair import InputError
from itemfair._models.recipe import Checkpoint
from itemfair._models.training.devices import choose_device
from itemfair._models.training.loop import fit, train_network


@pytest.fixture
def old_card(monkeypatch):
    """One that torch lists, but has no kernels for."""
    ones = torch.ones

    def on_device(*arguments, device="cpu", **options):
        if str(device).startswith("cuda"):
            raise RuntimeError("CUDA error: no kernel image is available\nSee the docs.")
        return ones(*arguments, **options)

    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch, "ones", on_device)


def test_auto_passes_over_a_card_that_cannot_compute(old_card, split, train):
    assert choose_device("cpu") == (torch.device("cpu"), None)
    with pytest.raises(InputError, match=r"no kernel image.*Set it to auto or cpu"):
        choose_device("cuda:0")
    bpr = recipe("BPR", {}, max_epochs=1)
    trained = train_network(bpr, training_set(train), split.matrix("valid"), "auto")
    assert trained.epochs == 1
    assert "Trained on the CPU" in trained.device_note and "no kernel image" in trained.device_note


def test_without_a_card_auto_says_nothing(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    assert choose_device("auto") == (torch.device("cpu"), None)
    with pytest.raises(InputError, match="torch finds no GPU"):
        choose_device("cuda")


@pytest.mark.parametrize("first_on_gpu", [False, True])
@pytest.mark.parametrize("algorithm", TUNED)
def test_a_checkpoint_of_the_other_device_starts_the_fit_afresh(
    algorithm, first_on_gpu, split, train, tmp_path, caplog
):
    def curve(on_gpu, epochs, checkpoint):
        kind = plain_torch(algorithm) if on_gpu else None
        model = network(algorithm, train, TUNED[algorithm], kind, max_epochs=epochs)
        return fit(model, split.matrix("valid"), checkpoint).validated

    checkpoint = Checkpoint(tmp_path / "state", "key", 0)
    curve(first_on_gpu, 1, checkpoint)
    assert curve(not first_on_gpu, 2, checkpoint) == curve(not first_on_gpu, 2, None)
    assert "another kind of device" in caplog.text
