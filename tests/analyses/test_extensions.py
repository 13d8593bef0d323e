"""Significance, seeds, ties and the trade-off."""

import tracemalloc
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control
from support import close, quietly, scores

import itemfair
from itemfair._analyses.significance.compute import randomisation_test
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._measures.standings import by_model
from itemfair._measures.table import FAIRNESS


def random_run(random, users, n, lengths=(3, 4)):
    return {u: random.permutation(n)[: random.integers(*lengths)].tolist() for u in users}


@pytest.mark.parametrize(
    ("users_b", "lengths"), [(range(6), (3, 4)), (range(6), (1, 4)), (range(1, 7), (1, 4))]
)
@pytest.mark.parametrize(("n", "alpha", "beta"), [(7, 2, 0), (4, 2, 0.3), (25, 0.9, 0.1)])
def test_p_values_match_full_enumeration(users_b, lengths, n, alpha, beta):
    random = np.random.default_rng(4)
    a, b = random_run(random, range(6), n, lengths), random_run(random, users_b, n, lengths)
    options = {"test": random_run(random, range(7), n), "items": range(n), "k": 3, "beta": beta}
    if alpha < 2:
        options |= {"alpha": alpha, "embeddings": random.normal(size=(n, 3))}
    users = sorted({*a, *b})
    mixed_runs = {
        f"mix {at}": {user: run.get(user, []) for user, run in zip(users, sources, strict=True)}
        for at, sources in enumerate(product([a, b], repeat=len(users)))
    }
    first = by_model(quietly(itemfair.score, mixed_runs, **options), "run").reset_index(drop=True)
    second = first[::-1].reset_index(drop=True)  # backwards, each user has the other list
    differences = (first - second).abs()
    observed = differences.iloc[0]
    as_large = (differences >= observed - 1e-12).sum()
    expected = (as_large / differences.count()).where(observed.notna())
    table = quietly(itemfair.compare, a, b, **options)
    assert list(table["p"]) == close(list(expected))
    assert list(table["value_a"]) == close(list(scores(a, **options).values()))


@pytest.mark.long
def test_about_five_percent_of_true_nulls_are_rejected():
    random, (m, n, k), trials = np.random.default_rng(0), (60, 80, 5), 400
    taste = -np.log(np.arange(1, n + 1))

    def draw():
        return Lists.from_matrix(np.argsort(-taste - random.gumbel(size=(m, n)))[:, :k], n)

    p = []
    for seed in range(trials):
        liked = draw()
        relevant = Relevant(liked.user, liked.item)
        p.append(randomisation_test((draw(), draw()), relevant, k, Parameters(), 39, seed))
    names = list(scores([[1]], [[1]], n_items=2))
    rates = pd.Series((np.array(p) <= 0.05).mean(axis=0), names)
    margin = 3 * (0.05 * 0.95 / trials) ** 0.5
    assert rates.max() < 0.05 + margin
    # Measures with few possible values tie often, which makes their test conservative.
    assert (
        rates[["NDCG", "Jain_our", "Ent_our", "Gini_our", "Gini-w_our", "AI-D_ori"]].min()
        > 0.05 - margin
    )


def test_a_real_difference_is_found_and_the_seed_decides_the_draws():
    random = np.random.default_rng(0)
    runs = {name: random_run(random, range(80), n) for name, n in (("a", 8), ("b", 60), ("c", 60))}
    first, again, other = (
        itemfair.compare(runs, n_items=60, permutations=199, seed=s) for s in (1, 1, 2)
    )
    pd.testing.assert_frame_equal(first, again)
    assert not first["p"].equals(other["p"])
    gini = first[first["measure"] == "Gini_our"]
    assert list(gini["p"])[:2] == [1 / 200] * 2
    assert list(first["p"][first["measure"] == "II-D_ori"]) == [1, 1, 1]
    tested = first.dropna()
    assert list(tested["p_bh"]) == close(list(false_discovery_control(tested["p"])))


def test_users_are_paired_by_id():
    run = random_run(np.random.default_rng(0), range(30), 9)
    table = itemfair.compare(run, dict(reversed(run.items())), n_items=9)
    assert (table["p"] == 1).all() and (table["difference"] == 0).all()
    with pytest.warns(
        itemfair.InputWarning, match="30 users in run1; 2 users in run2; 1 in common"
    ):
        itemfair.compare(run, {0: [1], 99: [2]}, n_items=9, permutations=9)
    with pytest.raises(itemfair.InputError, match="no user in common"):
        itemfair.compare(run, {"x": [1]}, n_items=9)


def test_plain_lists_given_one_by_one_are_runs():
    table = itemfair.compare([[1], [1]], [[1], [2]], n_items=2, k=1).set_index("measure")
    assert list(table.loc["QF_ori", ["value_a", "value_b"]]) == [0.5, 1]


def test_tie_shares_and_the_random_tie_break():
    run = {user: {"top": 2.0} | dict.fromkeys("abcdefgh", 0.0) for user in range(50)}
    run |= {user: {"a": 1.0, "b": 1.0, "c": 0.5} for user in range(50, 100)}
    table = quietly(itemfair.ties, run, n_items=9, k=2)
    row = table.set_index("measure").loc["QF_ori"]
    assert (row.tied_share, row.cutoff_share, row.value, row.value_random) == (0.75, 0.25, 3 / 9, 1)
    assert "A tie decides 75.0%" in table.attrs["notes"][0]
    pd.testing.assert_frame_equal(table, quietly(itemfair.ties, run, n_items=9, k=2))


def test_without_ties_the_tie_break_changes_nothing():
    table = itemfair.ties({1: {"a": 3, "b": 2, "c": 1}, 2: {"c": 1, "a": 0}}, n_items=3, k=2)
    assert table["value"].equals(table["value_random"]) and not table.attrs["notes"]
    assert set(table["tied_share"]) == {0}


def test_spread_and_stability_over_seeds():
    values = {"a": [1, 2, 6], "b": [4, 4, 4], "c": [5, 5, 5]}
    rows = [(m, seed, "Gini_our", v) for m, vs in values.items() for seed, v in enumerate(vs)]
    spread, agreement = itemfair.stability(
        pd.DataFrame(rows, columns=["model", "seed", "measure", "value"])
    )
    assert list(spread.iloc[0]) == ["a", "Gini_our", 3, 3, close(7**0.5), 1, 6]
    assert list(agreement.iloc[0]) == ["Gini_our", 3, close(1 / 9), close(-1 / 3), close(2 / 3)]


def test_undominated_runs():
    points = {"a": (0.3, 0.9), "b": (0.2, 0.5), "c": (0.2, 0.6), "d": (0.3, 0.9), "e": (0.1, 0.5)}
    rows = [
        (r, m, v) for r, p in points.items() for m, v in zip(("NDCG", "Gini_our"), p, strict=True)
    ]
    table = itemfair.tradeoff(pd.DataFrame(rows, columns=["run", "measure", "value"]))
    assert list(table["run"][table["undominated"]]) == ["a", "b", "d"]


def test_the_area_over_a_lorenz_curve_is_half_of_gini():
    run = random_run(np.random.default_rng(0), range(20), 25)
    curve = itemfair.lorenz(run, n_items=40)
    area = np.trapezoid(curve["exposure_share"], curve["item_share"])
    assert 1 - 2 * area == close(scores(run, n_items=40)["Gini_ori"])


def test_a_swap_that_leaves_a_run_no_user_counts_for_nothing():
    runs = tuple(
        Lists.from_matrix(np.array(x), 3) for x in ([[1, 2], [-1, -1]], [[-1, -1], [1, -1]])
    )
    p = dict(zip(FAIRNESS, randomisation_test(runs, None, 2, Parameters(), 9, 0), strict=True))
    assert p["QF_ori"] == p["Gini_ori"] == 1  # not 2 of 4


def test_runs_that_differ_for_few_of_many_users_take_little_memory():
    a = np.tile([0, 1], (50_000, 1))
    b = np.vstack([np.tile([2, 3], (20, 1)), a[20:]])
    runs = Lists.from_matrix(a, 4), Lists.from_matrix(b, 4)
    tracemalloc.start()
    randomisation_test(runs, None, 2, Parameters(), 1000, 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6  # a tally of all the permutations at once takes 400 MB
