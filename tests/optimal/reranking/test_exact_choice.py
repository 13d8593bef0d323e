"""The re-ranker against one min-cost flow over all offers, on cases too large to enumerate."""

import numpy as np
import pytest
from optimal_cases import ragged_lists

from itemfair._optimal.flows.convex_cost import Network, best_at_evenest, best_flow
from itemfair._optimal.flows.unevenness import SQUARES
from itemfair._optimal.reranking import exact_choice
from itemfair._optimal.reranking.offers import Offers
from itemfair._optimal.reranking.price_estimates import Estimate
from itemfair._optimal.reranking.reranker import Reranker


def rerank_case(seed):
    random = np.random.default_rng(seed)
    lists = ragged_lists(random, 200, int(random.choice([30, 100, 400])), 12)
    draws = random.exponential(size=len(lists.item)) * random.lognormal(size=200)[lists.user]
    draws = [draws, draws.round(), -1.0 * lists.position][seed % 3]
    return lists, draws[np.lexsort((-draws, lists.user))], int(random.integers(1, 6))


def check_reranker(seed):
    lists, score, k = rerank_case(seed)
    n, top = lists.n_items, np.flatnonzero(lists.position < k)
    reranker = Reranker(lists, score, k, np.arange(200), np.arange(n))

    def by_one_flow(weight, gain):
        supply = np.append(np.zeros(n, int), np.minimum(lists.lengths, k))
        offers, ones = np.bincount(lists.item, minlength=n), np.ones(len(gain), int)
        network = Network(n + lists.user, lists.item, ones, gain, supply, offers)
        return best_flow(network, weight, SQUARES)[0]

    def outcome(slots):
        assert np.array_equal(np.bincount(lists.user[slots]), np.minimum(lists.lengths, k))
        return gain[slots].sum(), SQUARES.of(np.bincount(lists.item[slots]))

    gain = (score - score.min()) / np.ptp(score)
    even = best_at_evenest(
        lambda weight: by_one_flow(weight, gain), lambda: by_one_flow(1, 0 * gain)
    )
    lowest = SQUARES.of(even.counts)
    assert outcome(reranker.chosen(1)) == pytest.approx((even.gain, lowest), abs=1e-7)
    top_gain, highest = outcome(top)
    for strength in (0.05, 0.5, 0.95, 1 - 1e-5):
        weight = strength / (1 - strength) * (top_gain - even.gain) / (highest - lowest)
        best = by_one_flow(weight, gain)
        found_gain, unevenness = outcome(reranker.chosen(strength))
        shortfall = best.gain - found_gain + weight * (unevenness - SQUARES.of(best.counts))
        assert abs(shortfall) < 1e-6


@pytest.mark.parametrize("seed", range(9))
def test_the_reranker_matches_one_flow_over_all_offers(seed, as_if_large):
    check_reranker(seed)


@pytest.mark.parametrize("error", [0.02, 0.3, 10, None])
def test_a_wrong_estimate_of_the_prices_changes_no_optimum(error, monkeypatch):
    estimate_prices, random = exact_choice.estimate_prices, np.random.default_rng(0)

    def wrong(offers, label):
        found = estimate_prices(offers, label)
        if found is None or error is None:
            return None
        noise = random.normal(0, error * offers.spacing, len(found.price)).astype(int)
        return Estimate(found.price + noise, np.full(len(noise), int(offers.spacing / 50) + 1))

    monkeypatch.setattr(exact_choice, "estimate_prices", wrong)
    for seed in range(3):
        check_reranker(seed)


def test_bounds_on_the_nth_best_hold_where_bits_are_dropped():
    values = np.random.default_rng(0).integers(-(2**55), 2**55, (1000, 5))
    user, takes = np.repeat(np.arange(1000), 5), np.full(1000, 2)
    low, high = Offers(user, user, user, takes, takes, None, 1, 1).nth_best(values.ravel(), takes)
    third = np.sort(values)[:, 2]
    assert (low <= third).all() and (third <= high).all() and 0 < (high - low).max() < 2**6
