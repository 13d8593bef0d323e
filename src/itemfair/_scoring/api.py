"""The public functions that take runs. docs/api.md describes their arguments."""

import warnings
from collections.abc import Iterable
from typing import Any, Unpack

import pandas as pd

from itemfair._errors import InputWarning, suggest
from itemfair._files.several import Several
from itemfair._runs.evaluation import Evaluation
from itemfair._scoring import frontier_tables, tables
from itemfair._scoring.arguments import NO_RUNS, Settings, checked, evaluate
from itemfair._scoring.options import Options
from itemfair._seed import SEED


def _settings(options: Options, **named: Any) -> Settings:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"There is no option '{name}'. {suggest(name, Options.__annotations__)}")
    return checked({**options, **named})


def _noted(table: pd.DataFrame, evaluation: Evaluation) -> pd.DataFrame:
    for note in evaluation.warnings:
        warnings.warn(note, InputWarning, stacklevel=3)
    table.attrs["notes"] = evaluation.notes + table.attrs.get("notes", [])
    table.attrs["read"] = evaluation.read
    return table


def score(
    run: Any,
    test: Any = None,
    *,
    items: Any = None,
    n_items: int | None = None,
    k: int | Iterable[int] = 10,
    scaled: bool = False,
    joint: bool = False,
    popularity: bool = False,
    tail: float | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Score one or more runs. The columns are run, k, measure and value.

    `run` is a path, data frame, dict or users x k array, or a list or dict of those.
    Give the catalogue as `items` or `n_items`. Without `test`, only fairness is scored.
    `scaled` adds Gini-w and AI-D rescaled to their ranges, and `joint` the 16 joint measures.
    `popularity` adds ARP, APLT and Novelty from `seen`. `tail` is the share of the catalogue in
    APLT's long tail, 0.8 by default.
    Notes are in `attrs["notes"]`, and `attrs["read"]` says how each input was read.

    >>> scores = score({"ann": ["a", "b"], "bob": ["a", "c"]}, n_items=4, k=2)
    >>> float(scores.set_index("measure").value["QF_ori"])
    0.75
    """
    more = {"scaled": scaled, "joint": joint, "popularity": popularity, "tail": tail}
    settings = _settings(options, test=test, items=items, n_items=n_items, k=k, **more)
    evaluation = evaluate(run, settings)
    return _noted(tables.score_table(evaluation, settings), evaluation)


def compare(
    *runs: Any,
    test: Any = None,
    items: Any = None,
    n_items: int | None = None,
    k: int | Iterable[int] = 10,
    permutations: int = 2000,
    seed: int = SEED,
    popularity: bool = False,
    tail: float | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Test each pair of runs, on each measure, by swapping their lists user by user.

    Give the runs one by one, or as one list or dict. The columns are run_a, run_b, k, measure,
    value_a, value_b, difference (a - b), p and p_bh (Benjamini-Hochberg over all rows).
    Runs that cover different users get no p_bh. `popularity` and `tail` are as in `score`.
    """
    more = {"permutations": permutations, "seed": seed, "popularity": popularity, "tail": tail}
    settings = _settings(options, test=test, items=items, n_items=n_items, k=k, **more)
    evaluation = evaluate(runs[0] if len(runs) == 1 else Several(runs), settings)
    return _noted(tables.comparison_table(evaluation, settings), evaluation)


def per_user(
    run: Any,
    test: Any,
    *,
    items: Any = None,
    n_items: int | None = None,
    k: int | Iterable[int] = 10,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Relevance for each test user: run, k, user, HR, MRR, P, MAP, R, NDCG and any NDCG_graded."""
    settings = _settings(options, test=test, items=items, n_items=n_items, k=k)
    evaluation = evaluate(run, settings)
    return _noted(tables.user_table(evaluation, settings), evaluation)


def per_item(
    run: Any,
    test: Any = None,
    *,
    items: Any = None,
    n_items: int | None = None,
    k: int | Iterable[int] = 10,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Exposure for each item: run, k, item, count, dcg (Gini-w's sum) and rbp (AI-D's mean).

    `test` serves `only_test_users` and the notes.
    """
    settings = _settings(options, test=test, items=items, n_items=n_items, k=k)
    evaluation = evaluate(run, settings)
    return _noted(tables.item_table(evaluation, settings), evaluation)


def per_group(
    run: Any,
    test: Any = None,
    *,
    groups: Any,
    items: Any = None,
    n_items: int | None = None,
    k: int | Iterable[int] = 10,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Exposure for each group of items. `groups` is a table of item and group, or a dict.

    The columns are run, k, group, items, catalogue_share, exposure_share (of the slots), dcg_share
    (of the slots, weighted by rank) and relevant_share (of the relevant pairs, if there is a test).
    An item counts in full in each of its groups, and those in none form '(no group)'.

    >>> genres = {"a": "rock", "b": "rock", "c": "jazz"}
    >>> shares = per_group({"ann": ["a", "b"], "bob": ["a", "c"]}, groups=genres, n_items=3, k=2)
    >>> shares[["group", "exposure_share"]].to_numpy().tolist()
    [['jazz', 0.25], ['rock', 0.75]]
    """
    settings = _settings(options, test=test, items=items, n_items=n_items, k=k, groups=groups)
    evaluation = evaluate(run, settings)
    return _noted(tables.group_table(evaluation, settings), evaluation)


def lorenz(
    run: Any,
    test: Any = None,
    *,
    items: Any = None,
    n_items: int | None = None,
    k: int | Iterable[int] = 10,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """The corners of each run's Lorenz curve: run, k, item_share and exposure_share.

    `test` serves `only_test_users` and the notes.
    """
    settings = _settings(options, test=test, items=items, n_items=n_items, k=k)
    evaluation = evaluate(run, settings)
    return _noted(tables.lorenz_table(evaluation, settings), evaluation)


def ties(
    run: Any,
    test: Any = None,
    *,
    items: Any = None,
    n_items: int | None = None,
    k: int | Iterable[int] = 10,
    seed: int = SEED,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Each score beside its value when equal scores are put in a random order.

    The columns are run, k, tied_share, cutoff_share, measure, value and value_random.
    Only the listed items can tie, so give lists deeper than k.
    """
    settings = _settings(options, test=test, items=items, n_items=n_items, k=k, seed=seed)
    evaluation = evaluate(run, settings, settings["seed"])
    return _noted(tables.ties_table(evaluation, settings), evaluation)


def frontier(
    test: Any,
    *,
    items: Any = None,
    n_items: int | None = None,
    k: int = 10,
    relevance: str = "NDCG",
    fairness: str = "Jain_our",
    points: int | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """The best pairs of scores that lists can reach on a test set, from the most relevant down.

    The columns are relevance, fairness and proved: whether no lists are better on one measure and
    as good on the other. `seen` bars items, and `points` is the most rows, 20 by default.

    >>> frontier({"ann": ["a"], "bob": ["a"]}, n_items=2, k=1).to_numpy().tolist()
    [[1.0, 0.0, True], [0.5, 1.0, True]]
    """
    more = {"relevance": relevance, "fairness": fairness, "points": points}
    settings = _settings(options, test=test, items=items, n_items=n_items, k=[k], **more)
    evaluation = evaluate(NO_RUNS, settings)
    return _noted(frontier_tables.frontier_table(evaluation, settings), evaluation)


def dpfr(
    runs: Any,
    test: Any,
    *,
    items: Any = None,
    n_items: int | None = None,
    k: int = 10,
    relevance: str = "NDCG",
    fairness: str = "Jain_our",
    balance: float = 0.5,
    points: int | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Each run's distance from the place at `balance` of the way along the frontier.

    The columns are run, relevance, fairness, dpfr, reference_relevance and reference_fairness.
    A balance of 0 is the most relevant end, and 1 the fairest.
    """
    more = {"relevance": relevance, "fairness": fairness, "points": points, "balance": balance}
    settings = _settings(options, test=test, items=items, n_items=n_items, k=[k], **more)
    evaluation = evaluate(runs, settings)
    found = frontier_tables.frontier_table(evaluation, settings)
    return _noted(frontier_tables.dpfr_table(evaluation, settings, found), evaluation)


def rerank(
    run: Any,
    *,
    k: int = 10,
    strength: float,
    items: Any = None,
    n_items: int | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Each user's k items from a deeper list, as a run: user, item, rank and any score.

    Strength 0 keeps the top k, and 1 gives the most even exposure that the lists allow.
    It needs no catalogue, unless that is what tells how to read the run.

    >>> run = {"ann": {"a": 9, "b": 1}, "bob": {"a": 5, "c": 4}}
    >>> rerank(run, k=1, strength=1)["item"].tolist()
    ['a', 'c']
    """
    settings = _settings(options, items=items, n_items=n_items, k=[k], strength=strength)
    evaluation = frontier_tables.read_to_rerank(run, settings)
    return _noted(frontier_tables.reranked_table(evaluation, settings), evaluation)
