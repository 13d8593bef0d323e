"""The tables that the public functions and the command line make of an evaluation."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
import pandas as pd

from itemfair import _progress as progress
from itemfair._analyses.notes import by_place
from itemfair._errors import InputError, counted, option
from itemfair._measures.caveats import caveats
from itemfair._measures.exposure import lorenz_curve, measure_exposure
from itemfair._measures.groups import group_shares
from itemfair._measures.joint import JointScores, joint_scores
from itemfair._measures.lists import Lists, shuffle_ties
from itemfair._measures.popularity import Popularity
from itemfair._measures.ranges import scaled_scores
from itemfair._measures.relevance import Relevant, relevance_by_user
from itemfair._measures.scores import all_scores
from itemfair._measures.ties import tie_breaks, tied_slots
from itemfair._runs.evaluation import Evaluation
from itemfair._runs.vocabulary import id_order
from itemfair._scoring.arguments import Settings


def needs_test(evaluation: Evaluation, what: str) -> Relevant:
    if evaluation.relevant is None:
        raise InputError(f"{what} needs a test set: {option('test')}.")
    return evaluation.relevant


def one_test_round(evaluation: Evaluation, what: str) -> Relevant:
    relevant = needs_test(evaluation, what)
    if relevant.round is not None:
        raise InputError(f"{what} takes a test set of one round. Give one round at a time.")
    return relevant


def one_round(name: str, lists: Lists, what: str) -> None:
    if lists.has_rounds:
        raise InputError(
            f"{name} has several rounds, and {what} defined for one. Give one round at a time."
        )


def _joint_scorer(evaluation: Evaluation) -> Callable[[str, int], JointScores]:
    relevant = one_test_round(evaluation, f"Scoring with {option('joint')}")
    order, notes = id_order(evaluation.items.labels), []
    if evaluation.catalogue is not None and (outside := relevant.item >= evaluation.n_items).any():
        relevant = Relevant(relevant.user[~outside], relevant.item[~outside])
        pairs = counted(int(outside.sum()), "relevant pair")
        notes.append(f"The joint measures leave out {pairs} whose item is not in the catalogue.")

    def scores(name: str, k: int) -> JointScores:
        lists = evaluation.runs[name].lists
        one_round(name, lists, "the joint measures are")
        found = joint_scores(lists, relevant, k, evaluation.parameters.gamma, order)
        return JointScores(found.values, notes + found.notes)

    return scores


def _tail_note(popularity: Popularity) -> str:
    return (
        f"APLT's long tail holds {popularity.tail_size:,} of {popularity.n_items:,} items, each "
        f"seen by at most {counted(max(popularity.tail_limit, 0), 'user')}."
    )


def score_table(evaluation: Evaluation, settings: Settings) -> pd.DataFrame:
    """The scores, with notes on the measures in `attrs["notes"]`."""
    rows, scaled = [], settings["scaled"]
    noted = {}
    score_jointly = _joint_scorer(evaluation) if settings["joint"] else None
    for name, run in evaluation.runs.items():
        for k in settings["k"]:
            lists = run.lists.top(k)
            scores = all_scores(lists, evaluation.relevant, k, evaluation.parameters)
            if scaled and lists.has_rounds:
                raise InputError(
                    f"{name} has several rounds, and the scaled measures are defined for one. "
                    f"Leave out {option('scaled')}, or score one round."
                )
            if scaled and lists.has_empty_slots:
                raise InputError(
                    f"{name} has empty slots, and the scaled measures are defined for lists "
                    f"without. Leave out {option('scaled')}."
                )
            if scaled:
                scores |= scaled_scores(scores, lists, evaluation.parameters.gamma)
            notes = caveats(lists, scores)
            if score_jointly:
                found = score_jointly(name, k)
                scores, notes = scores | found.values, notes + found.notes
            if evaluation.popularity:
                scores |= evaluation.popularity.scores(lists)
                notes.append(_tail_note(evaluation.popularity))
            rows += [(name, k, measure, value) for measure, value in scores.items()]
            noted[name, k] = notes
    table = pd.DataFrame(rows, columns=["run", "k", "measure", "value"])
    table.attrs["notes"] = by_place(noted)
    return table


def comparison_table(evaluation: Evaluation, settings: Settings) -> pd.DataFrame:
    from itemfair._analyses.significance.compute import compare_runs

    if len(evaluation.runs) < 2:
        raise InputError("There is only one run. Give at least two to compare.")
    runs = {name: run.lists for name, run in evaluation.runs.items()}
    for a, b in combinations(runs, 2):
        ours, theirs = (np.flatnonzero(runs[name].rounds) for name in (a, b))
        if not np.isin(ours, theirs).any():
            raise InputError(
                f"{a} and {b} have no user in common: one has {evaluation.users[ours[0]]!r}, the "
                f"other {evaluation.users[theirs[0]]!r}. Users pair by id, so write ids alike."
            )
    given = (evaluation.relevant, settings["k"], evaluation.parameters)
    with progress.shown("compare"):
        return compare_runs(
            runs, *given, settings["permutations"], settings["seed"], evaluation.popularity
        )


def user_table(evaluation: Evaluation, settings: Settings) -> pd.DataFrame:
    relevant = needs_test(evaluation, "Relevance for each user")
    users = evaluation.users.texts(relevant.users)
    parts = [
        {"run": name, "k": k, "user": users} | relevance_by_user(run.lists, relevant, k)
        for name, run in evaluation.runs.items()
        for k in settings["k"]
    ]
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def item_table(evaluation: Evaluation, settings: Settings) -> pd.DataFrame:
    """Every item of the catalogue or, where only its size is known, those in the top k."""
    parts = []
    for name, run in evaluation.runs.items():
        for k in settings["k"]:
            found = measure_exposure(run.lists.top(k), evaluation.parameters.gamma)
            items = evaluation.catalogue
            items = np.flatnonzero(found.counts) if items is None else items
            columns = {"count": found.counts, "dcg": found.dcg, "rbp": found.rbp / found.n_users}
            padding = (0, len(evaluation.items) - len(found.counts))
            parts.append(
                {"run": name, "k": k, "item": evaluation.items.texts(items)}
                | {title: np.pad(values, padding)[items] for title, values in columns.items()}
            )
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def group_table(evaluation: Evaluation, settings: Settings) -> pd.DataFrame:
    groups, relevant = evaluation.groups, evaluation.relevant
    if groups is None:
        raise InputError(f"Give a table of item and group: {option('groups')}.")
    # A relevant item outside the catalogue can get no exposure, so it claims no share.
    wanted = None if relevant is None else relevant.item[relevant.item < evaluation.n_items]
    parts = []
    for name, run in evaluation.runs.items():
        for k in settings["k"]:
            part = group_shares(run.lists.top(k), groups, wanted)
            parts.append(part.assign(run=name, k=k)[["run", "k", *part.columns]])
    return pd.concat(parts, ignore_index=True)


def lorenz_table(evaluation: Evaluation, settings: Settings) -> pd.DataFrame:
    parts = []
    for name, run in evaluation.runs.items():
        for k in settings["k"]:
            items, exposure = lorenz_curve(np.bincount(run.lists.top(k).item), evaluation.n_items)
            parts.append({"run": name, "k": k, "item_share": items, "exposure_share": exposure})
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def ties_table(evaluation: Evaluation, settings: Settings) -> pd.DataFrame:
    parts, notes = [], []
    for name, run in evaluation.runs.items():
        lists, key = run.lists, run.tie_key
        if key is None or (run.score is None and not len(tied_slots(lists, key, len(key)))):
            notes.append(f"{name} has no scores, so its ties cannot be seen.")
            key = np.full(len(lists.item), np.nan)  # which equals nothing
        versions = lists, key, [shuffle_ties(lists, key, settings["seed"])]
        for k in settings["k"]:
            (found,) = tie_breaks(*versions, evaluation.relevant, k, evaluation.parameters)
            part = found.table()
            parts.append(part.assign(run=name)[["run", *part.columns]])
    table = pd.concat(parts, ignore_index=True)
    table.attrs["notes"] = notes
    return table
