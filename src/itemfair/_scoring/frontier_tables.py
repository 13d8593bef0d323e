"""The frontier, the runs' distances from it, and re-ranked lists, from an evaluation."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from itemfair import _progress as progress
from itemfair._arrays import places_in_groups
from itemfair._errors import InputError, counted, option, suggest
from itemfair._files.table.limits import MAX_ITEMS, MAX_K
from itemfair._measures.relevance import Relevant
from itemfair._measures.table import BY_NAME, RELEVANCE
from itemfair._optimal.best_lists import pareto
from itemfair._optimal.best_lists.problem import Problem
from itemfair._optimal.reranking.reranker import Reranker, why_ranks
from itemfair._runs.evaluation import Evaluation
from itemfair._runs.vocabulary import id_order
from itemfair._scoring.options import evaluate, share, whole_number
from itemfair._scoring.tables import needs_test, one_round, one_test_round

_MOST_POINTS = 10**6


def _check_measure(role: str, name: Any, allowed: Collection[str]) -> None:
    if not isinstance(name, str) or name not in allowed:
        known = isinstance(name, str) and name in BY_NAME
        remedy = f"Choose from: {', '.join(allowed)}." if known else suggest(str(name), allowed)
        raise InputError(f"The frontier has no {role} measure {name!r}. {remedy}")


@dataclass(frozen=True)
class Request:
    """Which frontier is wanted. It is checked before any file is read."""

    k: int
    relevance: str
    fairness: str
    points: int | None
    balance: float = pareto.BALANCE

    def __post_init__(self) -> None:
        whole_number("k", self.k, 1, MAX_K)
        _check_measure("relevance", self.relevance, RELEVANCE)
        _check_measure("fairness", self.fairness, pareto.SOLVED_FOR)
        share("balance", self.balance)
        if self.points is not None:
            whole_number("points", self.points, 2, _MOST_POINTS)


def _problem(evaluation: Evaluation, k: int) -> Problem:
    relevant, n = one_test_round(evaluation, "The frontier"), evaluation.n_items
    if evaluation.catalogue is None and len(evaluation.items) > n:
        raise InputError(
            f"The inputs name {len(evaluation.items):,} distinct items, but the catalogue's size "
            f"is given as {n:,}. Correct {option('n_items')}, or list the catalogue: --items."
        )
    seen, nothing = evaluation.seen, np.empty(0, dtype=np.int64)
    problem = Problem.of(relevant, (seen.user, seen.item) if seen else (nothing, nothing), n, k)
    if reason := pareto.why_no_frontier(problem):
        raise InputError(f"There is no frontier, because {reason}. Check k and the inputs.")
    return problem


def frontier_table(evaluation: Evaluation, request: Request) -> pd.DataFrame:
    """The points, with notes in `attrs["notes"]`."""
    for name, run in evaluation.runs.items():
        one_round(name, run.lists, "the frontier is")
    problem, measures = _problem(evaluation, int(request.k)), (request.relevance, request.fairness)
    with progress.shown("frontier"):
        points = pareto.trace(problem, *measures, request.points or pareto.POINTS)
    table, notes = pareto.frontier_table(points, *measures), []
    if evaluation.seen is None:
        notes.append(
            "The frontier's lists may hold any item. To bar those that a user has already "
            "seen, give --seen (`seen` in Python)."
        )
    elif barred := evaluation.seen_targets:
        notes.append(
            f"The frontier cannot hit {counted(barred, 'relevant pair')} that --seen (`seen` in "
            "Python) also holds, which lowers its relevance. Give it the training rows only."
        )
    if short := int((problem.lengths < problem.k).sum()):
        notes.append(
            f"{counted(short, 'test user')} with fewer than k = {problem.k} items left to "
            "recommend, whose lists on the frontier are short."
        )
    if len(table) == 1:
        notes.append("The frontier is one point: the most relevant lists are also the fairest.")
    if not all(point.proved for point in points):
        notes.append(
            "Some points are not proved best: at this size, the solver's whole-number costs "
            f"could hide a gain of more than {pareto.PROVED_WITHIN:g}."
        )
    elif not table["proved"].all():
        notes.append(
            f"{request.fairness} is scored on the lists that are best for Jain. Every point is "
            "reached, but only the two ends are proved best."
        )
    table.attrs["notes"] = notes
    return table


def _mismatches(evaluation: Evaluation, name: str, relevant: Relevant, k: int) -> list[str]:
    """How a run's lists differ in kind from the frontier's."""
    lists, notes = evaluation.runs[name].lists, []
    lengths = np.bincount(lists.user, minlength=len(evaluation.users))
    if others := np.count_nonzero(lengths) - np.count_nonzero(lengths[relevant.users]):
        notes.append(
            f"{name}: DPFR leaves out the lists of {counted(int(others), 'user')} without a "
            "relevant test item, so this fairness can differ from that of `score`."
        )
    if short := int((lengths[relevant.users] < k).sum()):
        notes.append(
            f"{name}: {counted(short, 'test user')} with no list or one shorter than k = {k}. "
            "The frontier bounds only lists that are as full as its own."
        )
    return notes


def dpfr_table(evaluation: Evaluation, request: Request, frontier: pd.DataFrame) -> pd.DataFrame:
    """Each run's scores and distance, with the frontier's notes and its own."""
    relevant, k = needs_test(evaluation, "DPFR"), int(request.k)
    rows, notes = [], list(frontier.attrs["notes"])
    for name, run in evaluation.runs.items():
        scores = pareto.scores_of_test_users(run.lists, relevant, k)
        rows.append((name, scores[request.relevance], scores[request.fairness]))
        notes += _mismatches(evaluation, name, relevant, k)
        if np.isnan(scores[request.fairness]):
            notes.append(f"{name}: DPFR is undefined, because {request.fairness} is.")
    places = pd.DataFrame(rows, columns=["run", "relevance", "fairness"])
    table = pareto.distances(places, frontier, request.balance)
    table.attrs["notes"] = notes
    return table


def reranked_table(
    run: Any, items: Any, n_items: int | None, k: int, strength: float, options: Mapping[str, Any]
) -> tuple[pd.DataFrame, Evaluation]:
    k, strength = whole_number("k", k, 1, MAX_K), share("strength", strength)
    # The catalogue only helps to read the run: no choice of items depends on its size.
    n_items = MAX_ITEMS if items is None and n_items is None else n_items
    evaluation = evaluate(run, None, items, n_items, [k], options)
    if len(evaluation.runs) > 1:
        raise InputError(f"There are {len(evaluation.runs)} runs. Re-rank one at a time.")
    ((name, given),) = evaluation.runs.items()
    lists, notes = given.lists.closed_up(), []
    if given.lists.has_empty_slots:
        notes.append(f"{name}: only its valid items are ranked anew, so no slot stays empty.")
    one_round(name, lists, "re-ranking is")
    if len(lists.depth) <= k:
        raise InputError(
            f"{name} has lists of at most {counted(len(lists.depth), 'item')}, so there is no "
            f"choice at k = {k}. Save deeper lists, such as the top {3 * k}, or lower k."
        )
    if reason := why_ranks(lists, given.score):
        notes.append(f"{name} {reason}, so its ranks serve as scores.")
    if fixed := int(((lists.lengths > 0) & (lists.lengths <= k)).sum()):
        notes.append(f"{name}: {counted(fixed, 'list')} no deeper than k = {k}, kept as given.")
    orders = id_order(evaluation.users.labels), id_order(evaluation.items.labels)
    with progress.shown("rerank"):
        kept = Reranker(lists, given.score, k, *orders).chosen(strength)
    columns = {
        "user": evaluation.users.texts(lists.user[kept]),
        "item": evaluation.items.texts(lists.item[kept]),
        "rank": places_in_groups(lists.list_id[kept]) + 1,
    }
    table = pd.DataFrame(columns if given.score is None else columns | {"score": given.score[kept]})
    table.attrs["notes"] = notes
    return table, evaluation
