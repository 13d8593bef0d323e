"""Top-k lists, and validation."""

import numpy as np
import pytest
from scipy import sparse
from support import close

from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._measures.scores import all_scores
from itemfair._models.ranking import top_k as ranking
from itemfair._models.ranking.top_k import BlockScorer, rank, validation_ndcg
from itemfair._models.recipe import Diverged
from itemfair._models.recommenders import itemknn


def test_ranking_skips_seen_items_and_gives_ties_to_the_first(monkeypatch):
    monkeypatch.setattr(ranking, "_CELLS_AT_ONCE", 1)
    random = np.random.default_rng(0)
    scores, seen = random.integers(4, size=(150, 12)).astype(float), random.random((150, 12)) < 0.4
    rankings = rank(lambda a, b: scores[a:b].copy(), sparse.csr_array(seen), 8, (-1, 5))
    (items, values), (shuffled, same_values) = rankings
    for user, row in enumerate(items):
        expected = sorted(np.flatnonzero(~seen[user]), key=lambda item: -scores[user, item])[:8]
        assert list(row) == expected + [-1] * (8 - len(expected))
        drawn = shuffled[user, : len(expected)]
        assert (
            list(scores[user, drawn]) == list(scores[user, expected])
            and not seen[user, drawn].any()
        )
    np.testing.assert_array_equal(values, same_values)


def test_the_random_tie_break_is_even_over_the_whole_catalogue():
    ((items, _),) = rank(lambda a, b: np.zeros((b - a, 50)), sparse.csr_array((5000, 50)), 2, (1,))
    assert np.abs(np.bincount(items.ravel(), minlength=50) - 200).max() < 4 * 200**0.5


def test_validation_uses_the_measures_ndcg(split, train):
    scorer = next(itemknn.fit_all(train, [{"k": 10, "shrink": 0}]))
    ((items, _),) = rank(scorer, train, 10)
    lists, relevant = Lists.from_matrix(items, train.shape[1]), Relevant(*split.parts["valid"])
    expected = all_scores(lists, relevant, 10, Parameters())["NDCG"]
    assert validation_ndcg(scorer, train, split.matrix("valid")) == close(expected)


def sampled(random, shape, density):
    return sparse.csr_array(random.random(shape) < density, dtype=np.float32)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("levels", "n_items"), [(1, 90), (3, 90), (10**6, 90), (4, 12)])
def test_dropping_users_early_changes_no_validation_score(levels, n_items, threads, monkeypatch):
    """With ties, short lists, users without rows, and held-out items that were also seen."""
    for name, value in {"_FIRST_ITEMS": 4, "_BLOCK_ITEMS": 16, "_BLOCK_USERS": 50}.items():
        monkeypatch.setattr(ranking, name, value)
    monkeypatch.setattr(ranking, "THREADS", threads)
    random = np.random.default_rng(levels)
    scores = random.integers(levels, size=(300, n_items)).astype(np.float32)
    train = sampled(random, scores.shape, random.choice([0, 0.1, 0.5], (300, 1)))
    valid = sampled(random, scores.shape, 2 / n_items)
    scorer = BlockScorer(lambda users, items: scores[np.ix_(users, items)].copy(), n_items)
    expected = validation_ndcg(lambda a, b: scores[a:b].copy(), train, valid)
    assert validation_ndcg(scorer, train, valid) == expected > 0


def test_validation_scores_few_cells_when_few_users_have_a_hit():
    random, cells = np.random.default_rng(0), []
    scores = random.random((200, 4000), np.float32)
    train, valid = (sampled(random, scores.shape, density) for density in (0.002, 0.0005))

    def block(users, items):
        cells.append(len(users) * len(items))
        return scores[np.ix_(users, items)].copy()

    validation_ndcg(BlockScorer(block, 4000), train, valid)
    assert sum(cells) < 0.15 * scores.size
    scores[:] = np.nan
    with pytest.raises(Diverged, match="NaN"):
        validation_ndcg(BlockScorer(block, 4000), train, valid)
