"""A dataset's frontier, each run's distance from it, and the runs' re-ranked versions."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from itemfair._analyses.inputs import Measures, Runs, Scoring, Split, Tables
from itemfair._analyses.parts import gathered
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._optimal.best_lists import pareto
from itemfair._optimal.best_lists.problem import Problem
from itemfair._optimal.reranking.reranker import Reranker, why_ranks
from itemfair._runs.vocabulary import id_order

_PLANE = "k relevance_measure fairness_measure"
TABLES = {
    "frontier": f"dataset {_PLANE} relevance fairness proved",
    "dpfr": f"dataset model strength {_PLANE} relevance fairness dpfr "
    "reference_relevance reference_fairness",
    "reranked": "dataset model strength k measure value",
}
# One sweep gives both planes, because Gini is scored on the lists that are best for Jain.
RELEVANCE, FAIRNESS = "NDCG", ("Jain_our", "Gini_our")


@dataclass(frozen=True)
class Cutoff:
    k: int


@dataclass
class Placing:
    k: int
    measures: Measures
    balance: float
    rerank: list[float]

    def __post_init__(self) -> None:
        if not self.rerank:  # the planes' own measures have no parameters
            self.measures = Measures(only_test_users=self.measures.only_test_users)


def _plane(k: int, fairness: str) -> dict[str, object]:
    return {"k": k, "relevance_measure": RELEVANCE, "fairness_measure": fairness}


def trace(settings: Cutoff, split: Split) -> Tables:
    """It needs no run, so a new model does not trace it again."""
    seen = split.matrix("train", "valid").nonzero()
    problem = Problem.of(Relevant(*split.parts["test"]), seen, len(split.items), settings.k)
    if reason := pareto.why_no_frontier(problem):
        note = f"There is no frontier, because {reason}."
        return {"notes": pd.DataFrame({"level": "warning", "note": [note]})}
    points = pareto.trace(problem, RELEVANCE, FAIRNESS[0], pareto.POINTS)
    planes = [
        pareto.frontier_table(points, RELEVANCE, name).assign(**_plane(settings.k, name))
        for name in FAIRNESS
    ]
    return {"frontier": pd.concat(planes)}


def _versions(scoring: Scoring, path: Path, settings: Placing) -> tuple[dict[float, Lists], str]:
    """A run's lists at each strength, and a warning if one is due."""
    (lists, score), k = scoring.scored_lists(path), settings.k
    strengths = sorted({float(strength) for strength in settings.rerank} - {0})
    versions = {0.0: lists.top(k)}
    if not strengths:
        return versions, ""
    if len(lists.depth) <= k:
        return versions, f"It is not re-ranked, because its lists are no deeper than k = {k}."
    lists = lists.closed_up()  # only the valid items of a generated list are ranked anew
    given = None if np.isnan(score).all() else score
    orders = id_order(scoring.split.users), id_order(scoring.split.items)
    reranker, reason = Reranker(lists, given, k, *orders), why_ranks(lists, given)
    versions |= {strength: reranker.lists_at(strength) for strength in strengths}
    return versions, f"It {reason}, so it is re-ranked by its ranks." if reason else ""


def place(settings: Placing, split: Split, runs: Runs, parts: list[Path]) -> Tables:
    """`parts` holds the frontier, unless that is switched off."""
    scoring, k = Scoring(split, settings.measures), settings.k
    reranked, places, notes = [], [], []
    for model, path in runs.items():
        versions, note = _versions(scoring, path, settings)
        notes += [{"model": model, "level": "warning", "note": note}] if note else []
        for strength, lists in versions.items():
            labels = {"model": model, "strength": strength, "k": k}
            places.append(labels | pareto.scores_of_test_users(lists, scoring.relevant, k))
            scores = scoring.scores(lists, k) if settings.rerank else {}
            reranked += [labels | {"measure": name, "value": x} for name, x in scores.items()]

    frontiers, scored, planes = (
        gathered(parts, "frontier", TABLES["frontier"]),
        pd.DataFrame(places),
        [],
    )
    for name in FAIRNESS:
        plane = scored[["model", "strength"]].assign(**_plane(k, name))
        plane = plane.assign(relevance=scored[RELEVANCE], fairness=scored[name])
        frontier = frontiers[frontiers["fairness_measure"] == name]
        planes.append(
            pareto.distances(plane, frontier, settings.balance) if len(frontier) else plane
        )
    tables = {"dpfr": pd.concat(planes), "reranked": pd.DataFrame(reranked)}
    return tables | {"notes": pd.DataFrame(notes)}
