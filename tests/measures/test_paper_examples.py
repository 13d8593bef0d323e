"""Every worked example in the paper."""

import math
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
from support import close, scores

import itemfair
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.scores import all_scores


def of(text, n, **options):
    lists = [list(word) for word in text.split()]
    return scores(lists, n_items=n, k=len(lists[0]), **options)


@cache
def scores_of_all_lists(k, m, n, rounds):
    return [
        all_scores(Lists.from_matrix(np.reshape(lists, (m, rounds, k)), n), None, k, Parameters())
        for lists in product(permutations(range(n), k), repeat=m * rounds)
    ]


def span(measure, *sizes):
    values = scores_of_all_lists(*sizes)
    return min(v[measure] for v in values), max(v[measure] for v in values)


def test_jain():
    assert of("abc def", 10)["Jain_ori"] == 0.6
    assert round(of("abc abd aef", 10)["Jain_ori"], 3) == 0.476


def test_quantity_insensitivity_with_the_papers_two_values_swapped_back():
    even, uneven = of("ab bc ac", 5), of("ab ab ac", 5)
    assert even["QF_ori"] == uneven["QF_ori"] == 0.6
    assert (even["Jain_ori"], round(uneven["Jain_ori"], 3)) == (0.6, 0.514)


@pytest.mark.parametrize(
    ("k", "m", "n", "rounds", "iid", "aid"),
    [(1, 2, 3, 1, 2 / 9, 1 / 18), (1, 2, 5, 2, 0.06, 0.01), (2, 2, 3, 2, 0.02, 0.005)],
)
def test_lowest_disparities(k, m, n, rounds, iid, aid):
    assert span("II-D_ori", k, m, n, rounds)[0] == close(iid)
    assert span("AI-D_ori", k, m, n, rounds)[0] == close(aid)


@pytest.mark.parametrize("measure", ["II-D_ori", "AI-D_ori"])
def test_highest_disparities(measure):
    assert round(span(measure, 2, 2, 3, 2)[1], 3) == 0.187


def test_gini_w_reaches_neither_end():
    lowest, highest = span("Gini-w_ori", 3, 2, 3, 1)
    assert (round(lowest, 4), round(highest, 3)) == (0.0373, 0.156)


def similar_only(pair):
    return {item: [1, 0] if item in pair else [0, 1] for item in "abc"}


def test_vocd_reaches_its_maximum_with_one_similar_pair():
    assert of("ab ac ac", 3, embeddings=similar_only("ab"), alpha=0.5)["VoCD_ori"] == close(2 / 3)


def test_vocd_depends_on_the_representation():
    options = {"alpha": 0.5, "beta": 0.1}
    assert of("ab ac", 3, embeddings=similar_only("ab"), **options)["VoCD_ori"] == close(0.4)
    assert of("ab ac", 3, embeddings=similar_only("bc"), **options)["VoCD_ori"] == 0


def test_entropy_is_undefined_until_corrected():
    result = of("ab ab", 3)
    assert math.isnan(result["Ent_ori"])
    assert result["Ent_our"] == 0


def test_fsat_is_always_fair_with_fewer_slots_than_items():
    assert [of("ab ab", 5)[name] for name in ("FSat_ori", "FSat_our")] == [1, 1]


def test_fsat_our_is_not_clamped():
    assert of("abc abc abd abd abe", 5)["FSat_our"] == close(-0.5)


def test_ginis_minimum_simplifies_when_slots_are_fewer_than_items():
    bounds = itemfair.bounds(k=2, n_users=3, n_items=10).set_index("measure")
    assert bounds.loc["Gini_ori", "fairest"] == close(1 - 6 / 10)


@pytest.mark.parametrize(("text", "cause"), [("ab", "one list"), ("abc cba", "whole catalogue")])
def test_coinciding_ends_give_nan_and_say_why(text, cause):
    table = itemfair.score([list(word) for word in text.split()], n_items=3, k=3)
    assert table["value"][table["measure"].str.endswith("_our")].isna().all()
    assert any(cause in note and "coincide" in note for note in table.attrs["notes"])
