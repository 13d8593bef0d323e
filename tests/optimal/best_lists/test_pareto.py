"""The frontier, against every possible choice of lists."""

import math
import sys
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from optimal_cases import fairness_of

from itemfair import InputError
from itemfair._measures.relevance import Relevant
from itemfair._measures.table import RELEVANCE
from itemfair._optimal.best_lists import at_weight, pareto
from itemfair._optimal.best_lists.at_weight import BestLists
from itemfair._optimal.best_lists.fillers import assign_fillers
from itemfair._optimal.best_lists.pareto import frontier_table, trace, why_no_frontier
from itemfair._optimal.best_lists.problem import Problem
from itemfair._optimal.flows import whole_costs


def pairs(rows):
    user = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    return user, np.array([item for row in rows for item in row], dtype=int)


def problem(test, seen, n, k):
    return Problem.of(Relevant(*pairs(test)), pairs(seen), n, k)


def small_case(seed):
    """Users who like the same few items, and have seen enough for their fillers to clash."""
    random = np.random.default_rng(seed)
    m, n, k = [(7, 5, 2), (5, 6, 3), (12, 5, 1), (3, 4, 2), (6, 7, 2)][seed % 5]
    taste = 0.15 ** np.arange(n) / (0.15 ** np.arange(n)).sum()
    test = [random.choice(n, random.integers(1, 4), False, taste).tolist() for _ in range(m)]
    share = random.choice([0, 0.2, 0.45])
    return test, [np.flatnonzero(random.random(n) < share).tolist() for _ in range(m)], n, k


def user_score(measure, hits, size, k):
    ideal = min(size, k)
    dcg = [sum(1 / math.log2(rank + 2) for rank in range(top)) for top in (hits, ideal)]
    plain = {"HR": hits > 0, "MRR": hits > 0, "P": hits / k, "R": hits / size, "MAP": hits / ideal}
    return (plain | {"NDCG": dcg[0] / dcg[1]})[measure]


def every_choice(test, seen, n, k, measure):
    """All item counts that lists can have, each with the highest relevance of those lists."""
    relevance, counts = np.zeros(1), np.zeros((1, n), dtype=int)
    for liked, barred in zip(test, seen, strict=True):
        free = [item for item in range(n) if item not in barred]
        options = list(combinations(free, min(k, len(free))))
        gains = [user_score(measure, len({*items} & {*liked}), len(liked), k) for items in options]
        shown = np.array([[item in items for item in range(n)] for items in options])
        relevance = (relevance[:, None] + np.array(gains) / len(test)).ravel()
        counts = (counts[:, None] + shown).reshape(-1, n)
        order = np.argsort(-relevance)
        kept = order[np.unique(counts[order] @ 16 ** np.arange(n), return_index=True)[1]]
        relevance, counts = relevance[kept], counts[kept]
    return relevance, counts


def in_nats(scaled, counts, lengths):
    """Undo Ent's correction, from the unfairest and the evenest counts for these lengths."""
    n, slots = counts.shape[1], counts[0].sum()
    common = [sum(length > item for length in lengths) for item in range(n)]
    low, high = fairness_of(np.array([common, np.bincount(np.arange(slots) % n, None, n)]), "Ent")
    return low + scaled * (high - low)


@cache
def every_choice_in_case(seed, measure):
    return every_choice(*small_case(seed), measure)


@pytest.mark.parametrize("fairness", ["Jain_ori", "Ent_our", "Gini_ori"])
@pytest.mark.parametrize("measure", RELEVANCE)
def test_points_are_real_and_the_proved_ones_are_undominated(measure, fairness):
    between = 0
    for seed in range(20):
        case = small_case(seed)
        x, counts = every_choice_in_case(seed, measure)
        y = fairness_of(counts, fairness.partition("_")[0])
        table = frontier_table(trace(problem(*case), measure, fairness, 99), measure, fairness)
        if fairness == "Ent_our":
            table["fairness"] = in_nats(table["fairness"], counts, problem(*case).lengths)
        table["fairness"] *= -1 if fairness == "Gini_ori" else 1
        for point in table.itertuples():
            ahead = np.array([x - point.relevance, y - point.fairness])
            assert np.abs(ahead).max(axis=0).min() < 1e-12, seed
            dominated = ((ahead.min(axis=0) > -1e-12) & (ahead.max(axis=0) > 1e-12)).any()
            assert not (point.proved and dominated), seed
        assert table["relevance"].iloc[0] == pytest.approx(x.max(), abs=1e-12)
        assert table["fairness"].iloc[-1] == pytest.approx(y.max(), abs=1e-12)
        is_end = [place in (0, len(table) - 1) for place in range(len(table))]
        assert table["proved"].tolist() == [end or fairness != "Gini_ori" for end in is_end]
        between += is_end.count(False)
        if fairness != "Gini_ori":
            # No corner is missing: at any weight, one of the points is the best of all lists.
            linear = (lambda jain: -1 / jain) if fairness == "Jain_ori" else (lambda ent: ent)
            weights = np.geomspace(0.01, 100, 25)[:, None]
            best, of_all_lists = (
                (np.asarray(relevance) + weights * linear(np.asarray(fair))).max(axis=1)
                for relevance, fair in ((table["relevance"], table["fairness"]), (x, y))
            )
            assert best == pytest.approx(of_all_lists, abs=1e-9), seed
    assert between


def assert_valid(lists, seen, lengths):
    rows = [lists.item[lists.list_id == user].tolist() for user in range(len(seen))]
    assert [len(set(row)) for row in rows] == [len(row) for row in rows] == list(lengths)
    assert not any(set(row) & set(barred) for row, barred in zip(rows, seen, strict=True))


def test_the_relaxation_alone_promises_more_than_lists_can_give():
    # Only user 0 may have items 2 and 3, and has one slot. The relaxation would hand out both.
    seen = [[], [2, 3], [2, 3], [2, 3]]
    best = BestLists(problem([[0], [0], [1], [1]], seen, 4, 1), "NDCG").fairest()
    assert sorted(best.counts) == [0, 1, 1, 2]
    assert_valid(best.lists, seen, [1] * 4)


def test_lists_are_valid_where_most_pairs_are_seen():
    random, m, n, k = np.random.default_rng(0), 120, 60, 5
    is_seen = random.random((m, n)) < np.sqrt(random.random((m, 1)) * random.random(n)) * 1.6
    is_seen[:, 0], is_seen[0] = True, True
    seen = [np.flatnonzero(row).tolist() for row in is_seen]
    test = [random.choice(12, 3, False).tolist() for _ in range(m)]
    relaxed, direct = (BestLists(problem(test, seen, n, k), "NDCG") for _ in range(2))
    direct._user_has_arcs[:], direct._is_fully_relaxed = True, False
    for weight in (0.003, 0.05, 3):
        found, expected = relaxed.at_weight(weight), direct.at_weight(weight)
        assert_valid(found.lists, seen, np.minimum((~is_seen).sum(axis=1), k))
        assert found.gain == pytest.approx(expected.gain)
        assert sorted(found.counts) == sorted(expected.counts)


def test_fillers_that_always_clash_change_no_point(monkeypatch):
    cases = [problem(*small_case(seed)) for seed in range(8)]
    tables = [frontier_table(trace(c, "R", "Jain_our", 99), "R", "Jain_our") for c in cases]
    monkeypatch.setattr(
        at_weight, "assign_fillers", lambda user, item, *_: (item, np.ones(len(item), bool))
    )
    for case, table in zip(cases, tables, strict=True):
        again = frontier_table(trace(case, "R", "Jain_our", 99), "R", "Jain_our")
        pd.testing.assert_frame_equal(again, table)


def test_fillers_that_clash_are_named():
    item, stuck = assign_fillers(np.array([0, 0, 1]), np.array([5, 5, 6]), np.array([], int), 10)
    assert (sorted(item[:2]), item[2], stuck.any()) == ([5, 6], 5, False)
    item, stuck = assign_fillers(np.array([0, 1]), np.array([5, 6]), np.array([5, 15]), 10)
    assert item[stuck].tolist() == [5]


def skewed_problem():
    random = np.random.default_rng(1)
    taste = 1 / np.arange(1, 61) / (1 / np.arange(1, 61)).sum()
    test = [random.choice(60, random.integers(1, 9), False, taste).tolist() for _ in range(80)]
    return test, [[]] * 80, 60, 4


@pytest.mark.parametrize("fairness", ["Jain_our", "Ent_our"])
def test_coarse_costs_are_not_called_proved(fairness, monkeypatch):
    case = problem(*skewed_problem())
    assert [point.proved for point in trace(case, "NDCG", fairness, 6)] == [True] * 6
    monkeypatch.setattr(whole_costs, "_EXACT_IN_A_FLOAT", 2**20)
    assert [point.proved for point in trace(case, "NDCG", fairness, 6)] == [True] + [False] * 5


def test_costs_that_overflow_are_scaled_down(monkeypatch):
    case = problem(*skewed_problem())
    expected = BestLists(case, "NDCG").at_weight(0.05)
    monkeypatch.setattr(whole_costs, "_EXACT_IN_A_FLOAT", 2**60)
    monkeypatch.setattr(whole_costs, "_COST_RANGE", 2**70)
    general = BestLists(case, "NDCG")
    general._is_fully_relaxed = False
    found = general.at_weight(0.05)
    assert found.units_a_gain < 2**60
    assert sorted(found.counts) == sorted(expected.counts)


def test_the_points_do_not_depend_on_how_ids_are_numbered():
    test, seen, n, k = skewed_problem()
    renamed = [[n - 1 - item for item in row] for row in test[::-1]]
    one, other = (
        frontier_table(trace(problem(rows, seen, n, k), "P", "Gini_our", 8), "P", "Gini_our")
        for rows in (test, renamed)
    )
    pd.testing.assert_frame_equal(one, other)


def test_a_huge_catalogue_and_items_outside_it():
    n = 10**12
    table = frontier_table(
        trace(problem([[0], [0, n]], [], n, 2), "R", "Jain_our", 9), "R", "Jain_our"
    )
    np.testing.assert_allclose(table[["relevance", "fairness"]], [[0.75, 1 / 3], [0.5, 1]])


def test_nothing_to_hit_leaves_one_point():
    (point,) = trace(problem([[0], [1]], [[0], [1]], 4, 2), "NDCG", "Ent_our", 9)
    assert (point.scores["NDCG"], point.scores["Ent_our"]) == (0, 1)


@pytest.mark.parametrize(
    ("test", "seen", "k", "reason"),
    [
        ([[0]], [], 1, "only one"),
        ([[0], [1]], [], 3, "whole catalogue"),
        ([[0], [1]], [[0, 1, 2]] * 2, 1, "seen every item"),
    ],
)
def test_where_there_is_no_frontier(test, seen, k, reason):
    assert reason in why_no_frontier(problem(test, seen, 3, k))
    assert why_no_frontier(problem([[0], [1]], [[2]], 3, 3)) is None


def test_dpfr_is_the_distance_to_a_place_along_the_frontier():
    frontier = pd.DataFrame({"relevance": [1, 0.7, 0.7], "fairness": [0, 0.4, 0.9]})
    run = pd.DataFrame({"relevance": [0.4], "fairness": [0.0]})
    found = [pareto.distances(run, frontier, balance)["dpfr"][0] for balance in (0, 0.25, 0.5, 1)]
    assert found == pytest.approx([0.6, math.hypot(0.45, 0.2), 0.5, math.hypot(0.3, 0.9)])


def test_without_or_tools_the_remedy_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.graph.python", None)
    with pytest.raises(InputError, match="pip install ortools"):
        trace(problem([[0], [0]], [], 3, 1), "NDCG", "Jain_our", 2)
