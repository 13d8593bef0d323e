"""The shortcuts for large networks, against the solver on the whole."""

import numpy as np

from itemfair._optimal.flows import minimum_cut, or_tools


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
