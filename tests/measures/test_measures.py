"""The measures against naive equations, full enumeration, properties and trec_eval."""

import math
import tracemalloc
from importlib.util import find_spec
from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pandas as pd
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from support import as_lists, close, need, scores

import itemfair
from itemfair._measures import similar
from itemfair._measures.bounds import achievable
from itemfair._measures.exposure import dcg_weights, rbp_weights
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.ranges import balanced_lists, open_ranges
from itemfair._measures.scores import all_scores
from itemfair._measures.table import BY_NAME, CORRECTED, MEASURES

TINY = [(1, 1, 3), (1, 4, 3), (2, 2, 3), (2, 3, 3), (2, 2, 5), (2, 3, 4), (2, 3, 5), (3, 2, 3)]
TINY += [(3, 2, 4), (3, 3, 4), (2, 5, 3), (2, 4, 4)]


@st.composite
def ragged(draw, rounds=1):
    n = draw(st.integers(2, 9))
    one = st.lists(st.integers(0, n - 1), min_size=1, max_size=n, unique=True)
    return draw(st.lists(st.lists(one, min_size=1, max_size=rounds), min_size=1, max_size=7)), n


def check_bounds(everything, bounds):
    for name, bound in bounds.items():
        values = [BY_NAME[name].sign * s[name] for s in everything if not math.isnan(s[name])]
        if not values:
            continue
        unfairest, fairest = (BY_NAME[name].sign * x for x in (bound.unfairest, bound.fairest))
        assert unfairest - 1e-12 <= min(values) and max(values) <= fairest + 1e-12, name
        assert not bound.unfairest_exact or min(values) == close(unfairest), name
        assert not bound.fairest_exact or max(values) == close(fairest), name


def check_ranges(everything, depth, n):
    for label, found in open_ranges(depth, n, 0.8).items():
        values = [result[f"{label}_ori"] for result in everything]
        assert max(values) == close(found.unfairest)
        assert found.fairest_low - 1e-12 <= min(values) <= found.fairest_high + 1e-12
        assert min(abs(value - found.fairest_high) for value in values) < 1e-12


def test_the_measures_have_their_published_names_and_order():
    assert " ".join(measure.name for measure in MEASURES) == (
        "HR MRR P MAP R NDCG Jain_ori Jain_our QF_ori QF_our Ent_ori Ent_our FSat_ori FSat_our "
        "Gini_ori Gini_our Gini-w_ori Gini-w_our VoCD_ori II-D_ori AI-D_ori"
    )


@pytest.mark.parametrize(("k", "m", "n"), TINY)
def test_all_lists_of_a_tiny_case(k, m, n):
    everything = []
    for lists in combinations_with_replacement(permutations(range(n), k), m):
        expected = reference.originals([[items] for items in lists], n)
        expected |= reference.corrected(expected, k, m, n)
        del expected["Ent"]
        everything.append(all_scores(as_lists(lists, n), None, k, Parameters()))
        assert everything[-1] == close(expected)
    table = itemfair.bounds(k=k, n_users=m, n_items=n)
    check_bounds(everything, {row.measure: row for row in table.itertuples()})
    check_ranges(everything, (m,) * k, n)


@pytest.mark.parametrize(
    ("lengths", "n"), [((1, 2), 4), ((3, 1, 2), 4), ((2, 2, 1, 1), 3), ((3, 1, 1), 3)]
)
def test_all_short_lists_of_a_tiny_case(lengths, n):
    choices = product(*(permutations(range(n), length) for length in lengths))
    everything = [all_scores(as_lists(lists, n), None, 3, Parameters()) for lists in choices]
    depth = as_lists([range(length) for length in lengths], n).depth
    check_bounds(everything, achievable(depth, n, 1, Parameters()))
    check_ranges(everything, depth, n)
    for name in ("Jain_our", "Ent_our", "Gini_our"):
        assert (min(s[name] for s in everything), max(s[name] for s in everything)) == (0, 1)


@pytest.mark.parametrize(("k", "m", "n", "rounds"), [(1, 2, 5, 2), (2, 2, 3, 2), (2, 1, 3, 3)])
def test_bounds_over_rounds(k, m, n, rounds):
    everything = [
        all_scores(Lists.from_matrix(np.reshape(x, (m, rounds, k)), n), None, k, Parameters())
        for x in product(permutations(range(n), k), repeat=m * rounds)
    ]
    table = itemfair.bounds(k=k, n_users=m, n_items=n, rounds=rounds)
    check_bounds(everything, {row.measure: row for row in table.itertuples()})


@given(ragged(rounds=3), st.floats(0, 1), st.sampled_from([0, 0.25, 0.5, 0.9]))
def test_short_lists_and_rounds_follow_the_equations(case, gamma, beta):
    users, n = case
    rows = [(u, w, i) for u, rounds in enumerate(users) for w, x in enumerate(rounds) for i in x]
    run = pd.DataFrame(rows, columns=["user", "round", "item"])
    result = scores(run, n_items=n, k=n, gamma=gamma, beta=beta)
    expected = reference.originals(users, n, gamma, beta)
    del expected["Ent"]
    assert {name: result[name] for name in expected} == close(expected)


@given(ragged(), st.randoms())
def test_names_and_order_of_users_and_items_change_no_digit(case, random):
    users, n = case
    names = random.sample(range(n), n)
    run = {f"u{user}": rounds[0] for user, rounds in enumerate(users)}
    renamed = {u: [names[i] for i in run[u]] for u in random.sample(list(run), len(run))}
    np.testing.assert_equal(scores(renamed, n_items=n), scores(run, n_items=n))


@given(ragged())
def test_corrected_measures_stay_within_their_ends(case):
    users, n = case
    result = all_scores(as_lists([rounds[0] for rounds in users], n), None, n, Parameters())
    for label in set(CORRECTED) - {"FSat"}:
        assert not result[f"{label}_our"] < -1e-12 and not result[f"{label}_our"] > 1 + 1e-12


@given(ragged(), st.floats(0, 1))
def test_constructed_lists_are_valid(case, gamma):
    users, n = case
    wanted = as_lists([rounds[0] for rounds in users], n)
    lists = balanced_lists(wanted.depth, rbp_weights(len(wanted.depth), gamma), n)
    assert lists.depth == wanted.depth
    assert len(set(zip(lists.list_id, lists.item, strict=True))) == len(lists.item)
    assert set(lists.item) <= set(range(n))


def test_valid_lists_for_lastfms_shape_have_a_gini_w_near_zero():
    lists = balanced_lists((1859,) * 10, dcg_weights(10), 2823)
    assert scores(lists.item.reshape(1859, 10), n_items=2823)["Gini-w_ori"] < 0.001


def test_scaled_measures_run_from_zero_to_one():
    same, cyclic = [[0, 1]] * 3, [[0, 1], [1, 2], [2, 0]]
    for run, expected in ((same, 1), (cyclic, 0)):
        result = scores(run, n_items=3, k=2, scaled=True)
        assert (result["Gini-w_scaled"], result["AI-D_scaled"]) == (expected, expected)
        assert result["AI-D_scaled_width"] == 0


@pytest.mark.parametrize("alpha", [0.3, 1.0, 1.7])
def test_vocd_with_embeddings_in_blocks(alpha, monkeypatch):
    monkeypatch.setattr(similar, "_PAIRS_AT_ONCE", 50)
    random = np.random.default_rng(1)
    vectors = random.normal(size=(20, 3))
    unit = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    run = [random.permutation(18)[:4].tolist() for _ in range(15)]
    expected = reference.originals(
        [[x] for x in run], 20, beta=0.1, similar=lambda a, b: 1 - unit[a] @ unit[b] <= alpha
    )
    result = scores(run, n_items=20, embeddings=vectors, alpha=alpha, beta=0.1)
    assert result["VoCD_ori"] == close(expected["VoCD_ori"])


def test_the_log_base_scales_only_the_original_entropy():
    run = [["a", "b"], ["c", "d"], ["a", "c"]]
    usual, bits = scores(run, n_items=4), scores(run, n_items=4, log_base=2)
    assert bits == close(usual | {"Ent_ori": 2 * usual["Ent_ori"]})


@pytest.mark.parametrize("k", [1, 3, 10])
def test_relevance_agrees_with_trec_eval(k):
    need(find_spec("pytrec_eval"), "pytrec-eval-terrier has no wheel for Linux on ARM")
    import pytrec_eval

    random = np.random.default_rng(k)

    def draw(most):
        return {
            str(u): list(map(str, random.permutation(30)[: random.integers(1, most)]))
            for u in range(200)
        }

    run, test = draw(14), draw(16)
    names = {"HR": f"success_{k}", "MRR": "recip_rank", "P": f"P_{k}", "MAP": f"map_cut_{k}"}
    names |= {"R": f"recall_{k}", "NDCG": f"ndcg_cut_{k}"}
    judge = pytrec_eval.RelevanceEvaluator(
        {u: dict.fromkeys(test[u], 1) for u in test}, set(names.values())
    )
    theirs = judge.evaluate({u: {i: float(-r) for r, i in enumerate(run[u][:k])} for u in run})
    for user, values in theirs.items():  # trec_eval divides AP by all relevant items
        values[names["MAP"]] *= len(test[user]) / min(len(test[user]), k)
    ours, means = itemfair.per_user(run, test, n_items=30, k=k), scores(run, test, n_items=30, k=k)
    for name, their_name in names.items():
        expected = [theirs[user][their_name] for user in ours["user"]]
        assert list(ours[name]) == close(expected)
        assert means[name] == close(np.mean(expected))


def test_relevance_is_the_mean_over_a_users_rounds():
    run = pd.DataFrame({"user": 1, "round": [1, 1, 2, 2], "item": list("abcb")})
    assert scores(run, {1: ["a"]}, n_items=3, k=2)["MRR"] == 0.5


def test_memory_follows_the_slots_and_not_the_pairs_or_the_catalogue():
    run = np.arange(200_000).reshape(-1, 10)
    tracemalloc.start()
    result = scores(run, n_items=10**12)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result["VoCD_ori"], result["QF_our"]) == (0, 1)
    assert peak < 100e6
