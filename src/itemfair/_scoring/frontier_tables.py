"""The frontier, the runs' distances from it, and re-ranked lists, from an evaluation."""

from typing import Any

import numpy as np
import pandas as pd

from itemfair import _progress as progress
from itemfair._arrays import places_in_groups
from itemfair._errors import InputError, counted, option
from itemfair._files.table.limits import MAX_ITEMS
from itemfair._measures.relevance import Relevant
from itemfair._optimal.best_lists import pareto
from itemfair._optimal.best_lists.problem import Problem
from itemfair._optimal.reranking.reranker import Reranker, why_ranks
from itemfair._runs.evaluation import Evaluation
from itemfair._runs.vocabulary import id_order
from itemfair._scoring.arguments import Settings, evaluate
from itemfair._scoring.tables import needs_test, one_round, one_test_round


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


def frontier_table(evaluation: Evaluation, settings: Settings) -> pd.DataFrame:
    """The points, with notes in `attrs["notes"]`."""
    if settings["gain"]:
        raise InputError("The frontier is for binary relevance only. Leave out `gain`.")
    for name, run in evaluation.runs.items():
        one_round(name, run.lists, "the frontier is")
    problem = _problem(evaluation, settings["k"][0])
    measures = settings["relevance"], settings["fairness"]
    with progress.shown("frontier"):
        points = pareto.trace(problem, *measures, settings["points"])
    table, notes = pareto.frontier_table(points, *measures), []
    if evaluation.seen is None:
        notes.append(
            "The frontier's lists may hold any item. To bar those that a user has already "
            f"seen, give {option('seen')}."
        )
    elif barred := evaluation.seen_targets:
        notes.append(
            f"The frontier cannot hit {counted(barred, 'relevant pair')} that {option('seen')} "
            "also holds, which lowers its relevance. Give it the training rows only."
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
            f"{settings['fairness']} is scored on the lists that are best for Jain. Every point is "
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


def dpfr_table(evaluation: Evaluation, settings: Settings, frontier: pd.DataFrame) -> pd.DataFrame:
    """Each run's scores and distance, with the frontier's notes and its own."""
    relevant, k = needs_test(evaluation, "DPFR"), settings["k"][0]
    rows, notes = [], list(frontier.attrs["notes"])
    for name, run in evaluation.runs.items():
        scores = pareto.scores_of_test_users(run.lists, relevant, k)
        rows.append((name, scores[settings["relevance"]], scores[settings["fairness"]]))
        notes += _mismatches(evaluation, name, relevant, k)
        if np.isnan(scores[settings["fairness"]]):
            notes.append(f"{name}: DPFR is undefined, because {settings['fairness']} is.")
    places = pd.DataFrame(rows, columns=["run", "relevance", "fairness"])
    table = pareto.distances(places, frontier, settings["balance"])
    table.attrs["notes"] = notes
    return table


def read_to_rerank(run: Any, settings: Settings) -> Evaluation:
    # The catalogue only helps to read the run: no choice of items depends on its size.
    has_none = settings["items"] is None and settings["n_items"] is None
    return evaluate(run, {**settings, "n_items": MAX_ITEMS} if has_none else settings)


def reranked_table(evaluation: Evaluation, settings: Settings) -> pd.DataFrame:
    (k,) = settings["k"]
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
        kept = Reranker(lists, given.score, k, *orders).chosen(settings["strength"])
    columns = {
        "user": evaluation.users.texts(lists.user[kept]),
        "item": evaluation.items.texts(lists.item[kept]),
        "rank": places_in_groups(lists.list_id[kept]) + 1,
    }
    table = pd.DataFrame(columns if given.score is None else columns | {"score": given.score[kept]})
    table.attrs["notes"] = notes
    return table
