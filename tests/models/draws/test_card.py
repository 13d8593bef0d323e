"""The card's generator, against known answers and a thread-by-thread statement of it."""

import numpy as np
import pytest
import torch

from itemfair._models.draws import card
from itemfair._models.draws.card import Call, Card, as_uniform
from itemfair._models.draws.in_torch import DrawingFrom
from itemfair._models.draws.source import Draws
from itemfair._models.kernels.philox import blocks


def philox(seed, step, thread):
    """In Python's own integers."""
    words, key = [step, 0, thread, 0], [seed, 0]
    for _ in range(10):
        high_a, low_a = divmod(words[0] * 0xD2511F53, 2**32)
        high_b, low_b = divmod(words[2] * 0xCD9E8D57, 2**32)
        words = [high_b ^ words[1] ^ key[0], low_b, high_a ^ words[3] ^ key[1], low_a]
        key = [(key[0] + 0x9E3779B9) % 2**32, (key[1] + 0xBB67AE85) % 2**32]
    return words


def bits(mask):
    return "".join(str(int(kept)) for kept in mask.ravel()[:16])


def test_philoxs_known_answers():
    first = np.array([0])
    expected = [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]
    assert blocks(0, first, first)[:, 0].tolist() == philox(0, 0, 0) == expected
    fractions = as_uniform(blocks(2020, first, first)[:, 0])
    assert fractions == pytest.approx([0.27695, 0.4735629, 0.8538349, 0.6501389], abs=1e-7)


def test_the_first_two_masks_of_seed_2020():
    source = Card(2020)
    mask = source.call(4096, 128).kept(0.2)
    assert (bits(mask), mask.sum(), source.counter) == ("1101101110111111", 419_749, 2)
    mask = source.call(4096, 32).kept(0.2)
    assert (bits(mask), mask.sum(), source.counter) == ("1000111111111011", 104_735, 3)


def test_the_first_noise_of_seed_2020():
    noise = Card(2020).call(1, 4).normal()[0]
    assert noise == pytest.approx([0.2650, -1.7646, -1.4275, 1.0941], abs=5e-5)


@pytest.mark.parametrize("shape", [(70, 44), (68, 45), (70, 45), (71, 45), (1, 3), (2, 2052)])
@pytest.mark.parametrize("seed", [0, 2**32 - 1])
def test_every_size_is_shared_among_the_threads_as_on_a_card(shape, seed, monkeypatch):
    monkeypatch.setattr(card, "CARD_THREADS", 256)
    call, size = Call(seed, 5, shape), shape[0] * shape[1]
    uniform, noise = np.empty(size, np.float32), np.empty(size)
    for element in range(size):
        turn, thread = divmod(element, 256)
        in_turns = as_uniform(philox(seed, 5 + turn // 4, thread))
        u, v = in_turns[:2] if turn % 4 < 2 else in_turns[2:]
        noise[element] = np.sqrt(-2 * np.log(u)) * (np.cos if turn % 2 else np.sin)(2 * np.pi * v)
        block, place = divmod(element, 2 if size % 4 else 4)
        in_runs = as_uniform(philox(seed, 5 + block // 256, block % 256))
        uniform[element] = in_turns[turn % 4] if size % 2 else in_runs[place]
    expected = (uniform < np.float32(0.7)).reshape(shape)
    np.testing.assert_array_equal(call.kept(0.3), expected)
    np.testing.assert_array_equal(call.kept(0.3, slice(1, 9)), expected[1:9])
    some = np.arange(size)[::-7]
    np.testing.assert_array_equal(call.kept_at(some, 0.3), expected.ravel()[some])
    np.testing.assert_allclose(call.normal().ravel(), noise, atol=1e-5)


def test_no_dropout_keeps_all_and_draws_nothing():
    draws, inputs = Draws(1), torch.ones(3, 8)
    assert draws.card.call(3, 8, draws=False).kept(0).all() and draws.kept_edges(9, 0).all()
    with DrawingFrom(draws):
        assert torch.equal(torch.nn.Dropout(0)(inputs), inputs)
        assert torch.equal(torch.nn.Dropout(0.5).eval()(inputs), inputs)
    assert draws.card.counter == 0
    assert torch.equal(draws.torch.get_state(), Draws(1).torch.get_state())
