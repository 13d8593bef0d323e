"""The epochs that validation can hardly tell from the kept one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import TUNED, network

from itemfair._models.ranking.top_k import rank
from itemfair._models.recipe import Checkpoint, Rivalry, Schedule
from itemfair._models.stopping import Course
from itemfair._models.training import loop, rivals

# Epoch 5 is kept, and training ends at 8. Epoch 7 all but carried it on to 9, which is better.
CURVE = [0.1, 0.4999, 0.3, 0.4998, 0.5, 0.4, 0.4999, 0.3, 0.6, 0.2, 0.2, 0.2, 0.9]


class Killed(Exception):
    pass


@pytest.fixture
def scripted(split, train, tmp_path, monkeypatch):
    """Trains for real, but with the given validation scores."""

    def lists(scorer):
        return rank(scorer, train, 5)[0][0]

    def run(algorithm, curve, past=False, checkpoint=None, after_epoch=None, **schedule):
        model = network(algorithm, train, TUNED.get(algorithm, {}), as_published=True, **schedule)
        real, epochs = model.train_epoch, []
        model.train_epoch = lambda epoch: epochs.append(epoch) or real(epoch)

        def score(*_):
            if after_epoch:
                after_epoch(epochs[-1])
            return curve[epochs[-1] - 1]

        monkeypatch.setattr(loop, "validation_ndcg", score)
        watch = loop.Watch(Rivalry(past_near_ties=past), tmp_path / "rivals", lists)
        trained = loop.fit(model, split.matrix("valid"), checkpoint, watch=watch)
        return trained, lists(trained.scorer)

    return run


@pytest.mark.long
@pytest.mark.parametrize("algorithm", [*TUNED, "LightGCN"])
def test_a_rivals_lists_are_those_of_a_training_that_keeps_it(algorithm, scripted):
    ordinary, kept = scripted(algorithm, CURVE, patience=2)
    longer, kept_too = scripted(algorithm, CURVE, past=True, patience=2)
    assert (list(ordinary.rivals), list(longer.rivals)) == ([2, 4, 7], [2, 4, 7, 9])
    assert (len(ordinary.validated), len(longer.validated)) == (8, 12)
    assert (ordinary.epochs, ordinary.best_epoch) == (longer.epochs, longer.best_epoch) == (8, 5)
    for epoch, lists in (longer.rivals | {5: kept}).items():
        _, expected = scripted(algorithm, range(epoch), max_epochs=epoch)
        np.testing.assert_array_equal(lists, expected)
        np.testing.assert_array_equal(ordinary.rivals.get(epoch, lists), expected)
    np.testing.assert_array_equal(kept, kept_too)
    assert not np.array_equal(kept, ordinary.rivals[2])


@pytest.mark.parametrize("killed_in", [3, 6, 8, 11])
def test_a_killed_fit_resumes_with_its_rivals(killed_in, scripted, tmp_path, caplog):
    def kill(epoch):
        if epoch == killed_in:
            raise Killed

    caplog.set_level("INFO")
    options = {"past": True, "patience": 2}
    whole, _ = scripted("BPR", CURVE, **options)
    options["checkpoint"] = Checkpoint(tmp_path / "state", "key", 0)
    with pytest.raises(Killed):
        scripted("BPR", CURVE, after_epoch=kill, **options)
    resumed, _ = scripted("BPR", CURVE, **options)
    assert f"Resuming after epoch {killed_in - 1}" in caplog.text
    np.testing.assert_equal(resumed.rivals, whole.rivals)


def test_damaged_weights_are_not_ranked(scripted, tmp_path, caplog):
    def damage(epoch):
        if epoch == 8:
            path = tmp_path / "rivals/4.weights"
            content = bytearray(path.read_bytes())
            content[len(content) // 2] ^= 1
            path.write_bytes(content)

    trained, _ = scripted("BPR", CURVE, after_epoch=damage, patience=2)
    assert list(trained.rivals) == [2, 7] and "epoch 4 is not recorded" in caplog.text


@pytest.mark.parametrize(("most_bytes", "cap"), [(rivals._MOST_BYTES, 50), (1, 3)])
def test_a_flat_curve_keeps_no_more_than_the_cap(most_bytes, cap, scripted, tmp_path, monkeypatch):
    monkeypatch.setattr(rivals, "_MOST_BYTES", most_bytes)
    held = []

    def count(_):
        held.append(len(list(tmp_path.glob("rivals/*"))))

    trained, _ = scripted("BPR", [0.5] * 70, after_epoch=count, max_epochs=70)
    assert max(held) == len(trained.rivals) == cap
    assert (min(trained.rivals), max(trained.rivals), trained.best_epoch) == (1, 69, 70)


@given(st.lists(st.integers(0, 5), min_size=1, max_size=30), st.integers(3, 30), st.booleans())
def test_the_shortlist_is_the_rivals_up_to_the_cap_and_takes_no_epoch_back(curve, cap, past):
    def after(epochs):
        return Course(curve[:epochs], Schedule(patience=2), Rivalry(2, past))

    for epochs in range(1, len(curve) + 1):
        course, before = after(epochs), after(epochs - 1)
        listed = course.shortlist(cap)
        assert set(listed) <= {*before.shortlist(cap), before.kept, epochs} & set(course.rivals)
        if cap >= len(curve):
            assert listed == course.rivals
        assert sum(epoch <= len(course.curve) for epoch in listed) <= cap


@pytest.mark.parametrize(("runner_up", "is_close"), [(0.29975, True), (0.2997, False)])
def test_a_stop_is_close_if_a_rival_would_have_carried_training_on(runner_up, is_close):
    course = Course([0.1, 0.3, runner_up, 0.2], Schedule(patience=1), Rivalry())
    assert (course.stop_was_close, course.rivals) == (is_close, [3] * is_close)
