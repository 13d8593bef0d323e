"""The quick solvers against one min-cost flow over everything, on cases too large to enumerate."""

import numpy as np
import pytest

from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._measures.table import RELEVANCE
from itemfair._optimal.best_lists import at_price, hits
from itemfair._optimal.best_lists.at_price import Oracle
from itemfair._optimal.best_lists.problem import Problem
from itemfair._optimal.flows import minimum_cut, or_tools
from itemfair._optimal.flows.convex_cost import ENTROPY, SQUARES, Network, best_flow, evenest
from itemfair._optimal.reranking import exact_choice
from itemfair._optimal.reranking.offers import Market
from itemfair._optimal.reranking.price_estimates import Estimate
from itemfair._optimal.reranking.reranker import Reranker


def ragged_lists(random, m, n, longest):
    """Skewed in popularity, and in half the cases drawn from a neighbourhood of each user."""
    weight = np.broadcast_to(1 / np.arange(1, n + 1) ** random.uniform(0, 1.3), (m, n))
    if random.random() < 0.5:
        weight = np.exp(-np.abs(np.arange(n) - n * random.random((m, 1)) ** 3) / 4)
    rows = np.argsort(random.exponential(size=(m, n)) / weight)[:, :longest]
    rows[np.arange(longest) >= random.integers(1, longest + 1, (m, 1))] = -1
    return Lists.from_matrix(rows, n)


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

    def by_one_flow(price, gain):
        supply = np.append(np.zeros(n, int), np.minimum(lists.lengths, k))
        offers, ones = np.bincount(lists.item, minlength=n), np.ones(len(gain), int)
        network = Network(n + lists.user, lists.item, ones, gain, supply, offers)
        return best_flow(network, price, SQUARES)[0]

    def outcome(slots):
        assert np.array_equal(np.bincount(lists.user[slots]), np.minimum(lists.lengths, k))
        return gain[slots].sum(), SQUARES.of(np.bincount(lists.item[slots]))

    gain = (score - score.min()) / np.ptp(score)
    even = evenest(lambda price: by_one_flow(price, gain), lambda: by_one_flow(1, 0 * gain))
    lowest = SQUARES.of(even.counts)
    assert outcome(reranker.chosen(1)) == pytest.approx((even.gain, lowest), abs=1e-7)
    top_gain, highest = outcome(top)
    for strength in (0.05, 0.5, 0.95, 1 - 1e-5):
        price = strength / (1 - strength) * (top_gain - even.gain) / (highest - lowest)
        best = by_one_flow(price, gain)
        found_gain, unevenness = outcome(reranker.chosen(strength))
        shortfall = best.gain - found_gain + price * (unevenness - SQUARES.of(best.counts))
        assert abs(shortfall) < 1e-6


@pytest.fixture
def as_if_large(monkeypatch):
    """Small networks take the shortcuts of large ones."""
    monkeypatch.setattr(minimum_cut, "_ARCS_IN_A_BATCH", 20)


def test_shortcuts_give_the_solvers_own_cut(as_if_large, monkeypatch):
    cut, sizes, ways = minimum_cut._cut, [], set()

    def watched(tail, head, supply):
        sizes.clear()
        found = cut(tail, head, supply)
        ways.add(tuple("all arcs" if size == len(tail) else "a sample" for size in sizes))
        return found

    monkeypatch.setattr(minimum_cut, "_cut", watched)
    monkeypatch.setattr(
        minimum_cut, "max_flow", lambda *x: sizes.append(len(x[0])) or or_tools.max_flow(*x)
    )
    for seed in range(200):
        random, n = np.random.default_rng(seed), 30 * (1 + seed % 3)
        monkeypatch.setattr(minimum_cut, "_SPARE", random.choice([1, 3]))
        first = 30 * random.integers(n // 30, size=random.integers(20, 400))
        tail = first + random.integers(8 * (seed % 2), 30, len(first))
        head = first + (30 * random.random(len(first)) ** random.choice([1, 8])).astype(int)
        supply = random.integers(-4, random.integers(1, 9), n)
        used, reached = minimum_cut.minimum_cut(tail, head, supply, np.arange(n) // 30)

        assert np.array_equal(reached, or_tools.max_flow(tail, head, np.ones_like(tail), supply)[1])
        flow, crosses = np.bincount(used, minlength=len(tail)), reached[tail] != reached[head]
        assert flow.max() <= 1 and np.array_equal(flow[crosses], reached[tail][crosses])
        left = supply + np.bincount(head, flow, n) - np.bincount(tail, flow, n)
        assert (left[reached] >= 0).all() and (left[~reached] <= 0).all()
    assert ways == {("all arcs",), ("a sample",), ("a sample", "all arcs")}


@pytest.mark.parametrize("seed", range(9))
def test_the_reranker_matches_one_flow_over_all_offers(seed, as_if_large):
    check_reranker(seed)


@pytest.mark.parametrize("error", [0.02, 0.3, 10, None])
def test_a_wrong_estimate_of_the_prices_changes_no_optimum(error, monkeypatch):
    estimate_prices, random = exact_choice.estimate_prices, np.random.default_rng(0)

    def wrong(market, label):
        found = estimate_prices(market, label)
        if found is None or error is None:
            return None
        noise = random.normal(0, error * market.spacing, len(found.price)).astype(int)
        return Estimate(found.price + noise, np.full(len(noise), int(market.spacing / 50) + 1))

    monkeypatch.setattr(exact_choice, "estimate_prices", wrong)
    for seed in range(3):
        check_reranker(seed)


def test_bounds_on_the_nth_best_hold_where_bits_are_dropped():
    values = np.random.default_rng(0).integers(-(2**55), 2**55, (1000, 5))
    user, takes = np.repeat(np.arange(1000), 5), np.full(1000, 2)
    low, high = Market(user, user, user, takes, takes, None, 1, 1).nth_best(values.ravel(), takes)
    third = np.sort(values)[:, 2]
    assert (low <= third).all() and (third <= high).all() and 0 < (high - low).max() < 2**6


def test_minimum_cuts_match_one_flow_through_the_hub(as_if_large, monkeypatch):
    # Any deal passes, so that the cuts' own answer is what is compared.
    monkeypatch.setattr(at_price, "deal", lambda user, item, *_: (item, np.zeros(len(item), bool)))
    search, between_steps, nothing = hits._search, [], np.empty(0, int)

    def counted(*arguments):
        between_steps.append(arguments[-1] is None)
        return search(*arguments)

    monkeypatch.setattr(hits, "_search", counted)
    for seed in range(24):
        random = np.random.default_rng(seed)
        n, k = int(random.choice([15, 60, 500])), int(random.integers(1, 8))
        liked = ragged_lists(random, 120, n, 9)
        problem = Problem.of(Relevant(liked.user, liked.item), (nothing, nothing), n, k)
        cuts, flow = (Oracle(problem, RELEVANCE[seed % 6]) for _ in range(2))
        flow._hub_is_open = False
        for price, unevenness in ((0.011, SQUARES), (0.17, SQUARES), (0.4, ENTROPY), (3, ENTROPY)):
            found, expected = (
                best.gain - price * unevenness.of(best.counts)
                for best in (cuts.at_price(price, unevenness), flow.at_price(price, unevenness))
            )
            assert found == pytest.approx(expected, abs=1e-7), seed
    assert any(between_steps)
