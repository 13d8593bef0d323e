"""Runs, test sets and catalogues are matched by their ids, as text."""

import numpy as np
import pytest
from support import close, scores

import itemfair


def test_ids_are_text(write):
    run = write("run", "user,item\nNA,NA\nNA,007\nnull,7\nnull,café\n")
    test = {"NA": [7], "null": ["cafe\u0301"]}
    result = scores(
        run, test, items=write("items", "NA\n007\n7\n8\n9\n".replace("9", "9\ncafé")), k=2
    )
    assert (result["HR"], result["QF_ori"]) == (0.5, 4 / 6)


@pytest.mark.parametrize("twin", ["ann", "Ann.", "\uff21nn"])
def test_ids_that_look_alike_stay_apart_with_a_warning(twin):
    with pytest.warns(itemfair.InputWarning, match="count as two items"):
        table = itemfair.per_item({1: ["Ann", twin]}, n_items=2)
    assert list(table["count"]) == [1, 1]


def test_a_test_user_without_a_list_scores_zero_and_is_counted():
    with pytest.warns(itemfair.InputWarning, match="1 test user without a list"):
        table = itemfair.score({1: ["a"], 2: ["b"]}, {1: ["a"], 2: ["b"], 3: ["c"]}, n_items=3, k=1)
    assert list(table["value"][:6]) == [2 / 3] * 6


def test_lists_shorter_and_longer_than_k():
    result = scores({1: ["a"], 2: ["a", "b", "c"]}, {1: ["a"], 2: list("abc")}, n_items=4, k=2)
    # Three slots: counts (2, 1), which are a prefix of one ranking and so the unfairest.
    expected = {"NDCG": 1, "P": 0.75, "Jain_ori": 9 / 20, "Jain_our": 0, "QF_our": 0}
    expected |= {"Ent_our": 0, "Gini_ori": 7 / 12, "Gini_our": 1, "Gini-w_our": 1, "FSat_our": 1}
    assert {name: result[name] for name in expected} == close(expected)


def test_renaming_items_with_equal_scores_changes_nothing():
    def with_names(a, b, c):
        run = {1: dict.fromkeys([a, b, c], 1.0), 2: dict.fromkeys([a, c, b], 1.0)}
        return scores(run, {1: [a], 2: [b]}, n_items=5, k=2)

    np.testing.assert_equal(with_names("a", "b", "c"), with_names("z", "10", "9"))
    assert with_names("z", "10", "9")["MRR"] == 0.5


@pytest.mark.parametrize("n", [4, 3, 7, 49, 1000])
def test_even_exposure_has_an_entropy_of_exactly_one(n):
    result = scores([[item, (item + 1) % n] for item in range(n)], n_items=n, k=2)
    assert (result["Ent_ori"], result["Ent_our"], result["Gini-w_ori"], result["AI-D_ori"]) == (
        1,
        1,
        0,
        0,
    )


def test_all_misses_within_a_shared_catalogue_are_true_zeros():
    assert scores({1: ["a"]}, {1: ["b"]}, items=["a", "b"])["NDCG"] == 0


def test_exposure_for_each_item():
    table = itemfair.per_item({1: ["a", "b"], 2: ["b"]}, items=["c", "b", "a"], gamma=0.5)
    assert list(table["item"]) == ["c", "b", "a"]
    assert list(table["count"]) == [0, 2, 1]
    assert list(table["dcg"]) == close([0, 1 + 1 / np.log2(3), 1])
    assert list(table["rbp"]) == [0, 0.75, 0.5]
