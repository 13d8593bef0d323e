"""Roles that hide in a frame's index, in repeated records, or behind a logged position."""

import numpy as np
import pandas as pd
import pytest
from support import quietly, scores

import itemfair
from itemfair import InputError, InputWarning

AT_ONE = {"n_items": 9, "k": 1}


def frame(**columns):
    return pd.DataFrame({"user": "a", **columns})


def test_folds_in_the_index_are_not_pooled():
    run, test = frame(fold=[1, 2], item=["x", "y"]), frame(fold=[1, 2], item=["y", "x"])
    test = test.set_index("fold")
    assert scores(run, test, round_column="fold", **AT_ONE)["NDCG"] == 0
    assert scores(run.set_index("fold"), test, round_column="fold", **AT_ONE)["NDCG"] == 0
    with pytest.raises(InputError, match="round"):
        scores(run.set_index("fold"), test, **AT_ONE)


def test_models_in_the_index_become_runs():
    models = {"A": frame(item=["x"], score=[0.5]), "B": frame(item=["y"], score=[0.9])}
    both = pd.concat(models, names=["model"])
    with pytest.raises(InputError, match="--model-column"):
        scores(both, {"a": ["x"]}, **AT_ONE)
    table = quietly(
        itemfair.score, both, {"a": ["x"]}, model_column="model", items=list("xyz"), k=1
    )
    assert table.query("measure == 'NDCG'").set_index("run")["value"].to_dict() == {"A": 1, "B": 0}


@pytest.mark.parametrize("name", ["y_pred", "score"])
def test_a_logged_position_does_not_overrule_the_predictions_unasked(name):
    log = frame(item=["x", "y"], position=[1, 2], label=[0, 1], **{name: [0.1, 0.9]})
    with pytest.raises(InputError, match=f"'{name}'.*another order than the positions"):
        scores(log, log, **AT_ONE)
    assert scores(log, log, score_column=name, **AT_ONE)["NDCG"] == 1
    assert scores(log, log, rank_column="position", **AT_ONE)["NDCG"] == 0


@pytest.mark.parametrize("truth", [{"ground_truth": [["z"], ["x"]]}, {"target_item": ["z", "x"]}])
def test_a_users_records_are_never_pooled_as_both_run_and_test_set(truth):
    records = frame(predictions=[["x", "y"], ["z", "w"]], **truth)
    with pytest.raises(InputError, match=r"several records.*--round-column"):
        scores(records, records, **AT_ONE)
    records["n"] = [1, 2]
    assert scores(records, records, round_column="n", **AT_ONE)["NDCG"] == 0


def test_a_users_several_lists_are_not_taken_for_one_that_repeats():
    with pytest.warns(InputWarning, match="several lists for a user, which were read as one"):
        itemfair.score(frame(items=[["x", "y"], ["z"]]), **AT_ONE)
    with pytest.raises(InputError, match="several lists for a user"):
        scores(frame(items=[["x", "y"], ["y", "z"]]), invalid_as_misses=True, **AT_ONE)


def test_true_ratings_do_not_order_the_run_beside_an_unknown_prediction():
    rated = frame(item=["x", "y"], rating=[5, 1], svd=[2, 4])
    liked = rated[rated["rating"] >= 4]
    with pytest.raises(InputError, match="'svd' could be the model's scores"):
        scores(rated, liked, **AT_ONE)
    assert scores(rated, liked, score_column="svd", **AT_ONE)["NDCG"] == 0


def test_a_test_set_without_rounds_beside_a_run_with_them_is_noted():
    run, test = frame(s=[1, 2], item=["x", "y"]), frame(week=["w1", "w2"], item=["y", "x"])
    with pytest.warns(InputWarning) as notes:
        itemfair.score(run, test, round_column="s", **AT_ONE)
    assert any("--test-round-column" in str(note.message) for note in notes)


@pytest.mark.parametrize("form", [np.ndarray.tolist, pd.DataFrame])
def test_ids_with_unsorted_whole_scores_are_not_two_runs_in_any_form(form):
    ids = np.array([[3, 1, 5], [3, 1, 6], [3, 5, 7], [3, 1, 2]])
    counts = np.array([[40, 90, 40], [10, 70, 30], [20, 20, 80], [60, 90, 10]])
    with pytest.raises(InputError, match="two runs, or ids with their scores"):
        scores((form(ids), form(counts)), n_items=100)


def test_printed_records_are_no_group():
    groups = pd.DataFrame({"item": ["x"], "genres": ["[{'id': 1, 'name': 'A'}]"]})
    with pytest.raises(InputError, match="looks like a list"):
        quietly(itemfair.per_group, {"a": ["x"]}, groups=groups, **AT_ONE)
