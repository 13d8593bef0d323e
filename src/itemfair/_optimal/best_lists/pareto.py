"""The frontier of relevance and fairness, and the distance of lists from it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from itemfair import _progress as progress
from itemfair._arrays import is_among
from itemfair._measures.ends import correction_ends, has_no_choice
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._measures.scores import all_scores
from itemfair._measures.table import BY_NAME, ROUNDING
from itemfair._optimal.best_lists.at_weight import BestLists, Optimum
from itemfair._optimal.best_lists.problem import Problem
from itemfair._optimal.flows.unevenness import ENTROPY, SQUARES, Unevenness

POINTS, BALANCE = 20, 0.5
# A point is proved if rounding the costs can have lost no more than this.
PROVED_WITHIN = 1e-9
# Each fairness measure that has a frontier, and the one for which its lists are solved.
SOLVED_FOR = {
    "Jain_our": "Jain_our",
    "Jain_ori": "Jain_our",
    "Ent_our": "Ent_our",
    "Gini_our": "Jain_our",
    "Gini_ori": "Jain_our",
}
_UNEVENNESS = {"Jain_our": SQUARES, "Ent_our": ENTROPY}
# Tilts a weight off the slope of any edge, whose lists all tie, so that the answer is one corner.
_TILT = 1 + math.pi * 1e-7


@dataclass(frozen=True)
class Point:
    scores: Mapping[str, float]
    gain: float
    unevenness: float
    proved: bool
    is_end: bool


def why_no_frontier(problem: Problem) -> str | None:
    lengths = problem.lengths[problem.lengths > 0]
    if not len(lengths):
        return "every test user has seen every item"
    if len(lengths) == 1:
        return "only one test user can get a list, and all single lists are equally fair"
    if has_no_choice(tuple(np.cumsum(np.bincount(lengths)[::-1])[-2::-1]), problem.n_items):
        return f"lists of k = {problem.k} hold the whole catalogue"
    return None


def _is_proved(solver: BestLists, best: Optimum, unevenness: Unevenness) -> bool:
    """Whether lists that match these on both measures can beat them by PROVED_WITHIN at most.

    Such lists cost no less after rounding, so their lead is no more than both flows' errors.
    """
    slots = len(best.lists.item)
    error = 2 * (solver.most_hits + (0 if unevenness.is_whole else slots))  # twice the worst
    relevance = error / best.units_a_gain * solver.top_gain / solver.problem.m
    steps = error / best.units_a_step
    if unevenness.is_whole:
        return relevance <= PROVED_WITHIN and steps < 1
    low, high = correction_ends(best.lists.depth, best.lists.n_items)["Ent"]
    return relevance <= PROVED_WITHIN and steps / slots <= PROVED_WITHIN * (high - low)


def trace(problem: Problem, relevance: str, fairness: str, points: int) -> list[Point]:
    """Up to `points` corners, from the most relevant lists to the fairest.

    Of the neighbours that may have a corner between them, those furthest apart are tried first.
    """
    solver, fairness = BestLists(problem, relevance), SOLVED_FOR[fairness]
    unevenness = _UNEVENNESS[fairness]

    def point(best: Optimum, proved: bool, is_end: bool = False) -> Point:
        scores = all_scores(best.lists, problem.relevant, problem.k, Parameters())
        return Point(scores, best.gain, unevenness.of(best.counts), proved, is_end)

    def is_fairer(one: Point, other: Point) -> bool:
        rounding = 0 if unevenness.is_whole else ROUNDING * other.unevenness
        return one.unevenness < other.unevenness - rounding

    def distance(neighbours: tuple[Point, Point]) -> float:
        return math.dist(*((end.scores[relevance], end.scores[fairness]) for end in neighbours))

    progress.report("the two ends")
    first = point(solver.most_relevant(), proved=True, is_end=True)  # no cost of it is rounded
    fairest = solver.fairest()
    last = point(fairest, _is_proved(solver, fairest, SQUARES), is_end=True)
    if not is_fairer(last, first):
        return [first]
    found, untried = [first, last], [(first, last)]
    while untried and len(found) < points:
        untried.sort(key=distance)
        left, right = untried.pop()
        weight = _TILT * (left.gain - right.gain) / (left.unevenness - right.unevenness)
        if weight <= 0:
            continue
        progress.report(f"{len(found)} of at most {points} points")
        best = solver.at_weight(weight, unevenness)
        middle = point(best, _is_proved(solver, best, unevenness))
        if is_fairer(middle, left) and is_fairer(right, middle):
            found.append(middle)
            untried += [(left, middle), (middle, right)]
    return sorted(found, key=lambda corner: -corner.unevenness)


def frontier_table(points: Sequence[Point], relevance: str, fairness: str) -> pd.DataFrame:
    """relevance, fairness and proved. Of the lists for Jain, only the ends are proved for Gini."""
    is_own = BY_NAME[fairness].label == BY_NAME[SOLVED_FOR[fairness]].label
    rows, best = [], -math.inf
    for point in points:
        # Gini could rise where Jain improves, and such a point is dominated by an earlier one.
        if (level := point.scores[fairness] * BY_NAME[fairness].sign) > best:
            best, proved = level, point.proved and (is_own or point.is_end)
            rows.append((point.scores[relevance], point.scores[fairness], proved))
    return pd.DataFrame(rows, columns=["relevance", "fairness", "proved"])


def reference_point(frontier: pd.DataFrame, balance: float) -> tuple[float, float]:
    """The place at this share of the way along the lines between the points.

    >>> reference_point(pd.DataFrame({"relevance": [1, 1, 0], "fairness": [0, 1, 1]}), 0.75)
    (0.5, 1.0)
    """
    x, y = frontier["relevance"].to_numpy(), frontier["fairness"].to_numpy()
    way = np.append(0.0, np.cumsum(np.hypot(np.diff(x), np.diff(y))))
    return float(np.interp(balance * way[-1], way, x)), float(np.interp(balance * way[-1], way, y))


def scores_of_test_users(lists: Lists, relevant: Relevant, k: int) -> dict[str, float]:
    """The scores without other users' lists, which the frontier's lists do not have either."""
    kept = is_among(lists.user, relevant.users)
    slots = (lists.list_id[kept], lists.position[kept], lists.item[kept])
    return all_scores(Lists(*slots, lists.owner, lists.n_items), relevant, k, Parameters())


def distances(places: pd.DataFrame, frontier: pd.DataFrame, balance: float) -> pd.DataFrame:
    """`places` has relevance and fairness, and gains DPFR and the point that it is measured to."""
    x, y = reference_point(frontier, balance)
    dpfr = np.hypot(places["relevance"] - x, places["fairness"] - y)
    return places.assign(dpfr=dpfr, reference_relevance=x, reference_fairness=y)
