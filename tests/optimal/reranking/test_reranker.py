"""The re-ranker, against every possible choice of lists."""

from itertools import combinations, product

import numpy as np
import pytest
import reference
from optimal_cases import fairness_of
from support import as_lists

from itemfair._optimal.reranking.reranker import Reranker, why_ranks


def reranker_of(rows, n, score, k):
    return Reranker(as_lists(rows, n), score, k, np.arange(len(rows))[::-1], np.arange(n)[::-1])


def deeper_lists(seed):
    random = np.random.default_rng(seed)
    n, k = 7, int(random.integers(1, 3))
    taste = 0.55 ** np.arange(n) / (0.55 ** np.arange(n)).sum()
    lengths = [4, *random.integers(1, 6, 4)]
    rows = [random.choice(n, length, False, taste).tolist() for length in lengths]
    draws = [random.normal(0, 3, length) for length in lengths]
    kinds = [[np.sort(x)[::-1] for x in draws], [np.sort(x.round())[::-1] for x in draws], None]
    return rows, kinds[seed % 3], n, k


@pytest.mark.parametrize("seed", range(45))
def test_the_reranker_chooses_the_optimum(seed):
    rows, scores, n, k = deeper_lists(seed)
    gains = scores or [-np.arange(len(row)) for row in rows]
    choices = list(product(*(combinations(range(len(row)), min(k, len(row))) for row in rows)))
    total = np.array([sum(g[p] for g, c in zip(gains, x, strict=True) for p in c) for x in choices])
    lists = [[[row[p] for p in c] for row, c in zip(rows, x, strict=True)] for x in choices]
    counts = np.array([np.bincount(sum(x, []), minlength=n) for x in lists])  # noqa: RUF017
    squares = (counts**2).sum(axis=1)
    even_total = total[squares == squares.min()].max()
    reranker = reranker_of(rows, n, scores and np.concatenate(scores), k)

    def choice(strength):
        found = reranker.lists_at(strength)
        return lists.index([found.item[found.list_id == u].tolist() for u in range(len(rows))])

    assert choice(0) == 0
    assert (squares[choice(1)], total[choice(1)]) == pytest.approx((squares.min(), even_total))
    for label in ("Ent", "Gini"):
        fairness = fairness_of(counts, label)
        assert fairness[choice(1)] == pytest.approx(fairness.max())
    for strength in (0.01, 0.2, 0.45, 0.6, 0.8, 0.99):
        cost = (1 - strength) * (total[0] - total) * (squares[0] - squares.min())
        cost += strength * (squares - squares.min()) * (total[0] - even_total)
        at = choice(strength)
        assert cost[at] == pytest.approx(cost.min(), abs=1e-9)
        assert total[at] == pytest.approx(total[squares <= squares[at]].max())
        assert squares[at] == squares[total >= total[at] - 1e-12].min()


def test_a_long_chain_of_swaps_is_found():
    # Freeing item 0 needs every user to move down one, at a loss of 40 whole ranges.
    rows = [[0]] + [[item, item + 1] for item in range(40)]
    found = reranker_of(rows, 41, None, 1).lists_at(1)
    assert reference.gini(np.bincount(found.item, minlength=41).tolist()) == 0


def test_equal_scores_keep_their_ranks_unless_evenness_gains():
    rows = [[0, 1, 2, 3], [0, 4, 5, 6]]
    found = reranker_of(rows, 7, np.ones(8), 2).lists_at(0.5)
    assert found.item.tolist() in ([1, 2, 0, 4], [0, 1, 4, 5])


@pytest.mark.parametrize(("scale", "shift"), [(1e-200, 0), (1e307, 0), (1, 1e4)])
def test_the_scale_of_the_scores_does_not_matter(scale, shift):
    rows, scores, n, k = deeper_lists(0)
    score = np.concatenate(scores)
    one, other = (reranker_of(rows, n, x, k) for x in (score, score * scale + shift))
    assert one.chosen(0.6).tolist() == other.chosen(0.6).tolist() != one.chosen(0).tolist()


def test_scores_that_cannot_be_gains():
    lists = as_lists([[0, 1], [0, 1]], 2)
    found = [
        why_ranks(lists, np.array(x)) for x in ([2, 1, 9, 9], [1, 2, 2, 1], [1, -np.inf, 1, 0])
    ]
    assert found == [None, "has scores that rise down a list", "has scores that are not finite"]
