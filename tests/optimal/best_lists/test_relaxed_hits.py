"""The minimum cuts against one min-cost flow, on cases too large to enumerate."""

import numpy as np
import pytest
from optimal_cases import ragged_lists

from itemfair._measures.relevance import Relevant
from itemfair._measures.table import RELEVANCE
from itemfair._optimal.best_lists import at_weight, relaxed_hits
from itemfair._optimal.best_lists.at_weight import BestLists
from itemfair._optimal.best_lists.problem import Problem
from itemfair._optimal.flows.unevenness import ENTROPY, SQUARES


def test_minimum_cuts_match_one_flow_for_the_relaxation(as_if_large, monkeypatch):
    # Any fillers pass, so that the cuts' own answer is what is compared.
    monkeypatch.setattr(
        at_weight, "assign_fillers", lambda user, item, *_: (item, np.zeros(len(item), bool))
    )
    search, between_steps, nothing = relaxed_hits._search, [], np.empty(0, int)

    def counted(*arguments):
        between_steps.append(arguments[-1] is None)
        return search(*arguments)

    monkeypatch.setattr(relaxed_hits, "_search", counted)
    for seed in range(24):
        random = np.random.default_rng(seed)
        n, k = int(random.choice([15, 60, 500])), int(random.integers(1, 8))
        liked = ragged_lists(random, 120, n, 9)
        problem = Problem.of(Relevant(liked.user, liked.item), (nothing, nothing), n, k)
        cuts, flow = (BestLists(problem, RELEVANCE[seed % 6]) for _ in range(2))
        flow._is_fully_relaxed = False
        for weight, unevenness in ((0.011, SQUARES), (0.17, SQUARES), (0.4, ENTROPY), (3, ENTROPY)):
            found, expected = (
                best.gain - weight * unevenness.of(best.counts)
                for best in (cuts.at_weight(weight, unevenness), flow.at_weight(weight, unevenness))
            )
            assert found == pytest.approx(expected, abs=1e-7), seed
    assert any(between_steps)
