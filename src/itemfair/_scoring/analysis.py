"""The public functions that take sizes or tables of scores, rather than runs."""

from dataclasses import asdict

import pandas as pd

from itemfair._errors import InputError, suggest
from itemfair._files.table.limits import MAX_ITEMS, MAX_K, MAX_ROWS
from itemfair._measures.bounds import achievable
from itemfair._measures.ends import Depth
from itemfair._measures.ranges import range_rows
from itemfair._measures.standings import TRADEOFF, by_model, tradeoff_table
from itemfair._measures.table import BY_NAME
from itemfair._scoring.arguments import checked, checked_value, parameters_of
from itemfair._scoring.options import whole


def _full_lists(k: int, n_users: int, n_items: int, rounds: int) -> Depth:
    n_items = checked_value("n_items", n_items, whole(1, MAX_ITEMS))
    k = checked_value("k", k, whole(1, min(MAX_K, n_items)))
    rounds = checked_value("rounds", rounds, whole(1, MAX_ROWS // k))
    return (checked_value("n_users", n_users, whole(1, MAX_ROWS // (k * rounds))) * rounds,) * k


def bounds(
    *,
    k: int,
    n_users: int,
    n_items: int,
    rounds: int = 1,
    gamma: float = 0.8,
    beta: float = 0.0,
    log_base: float | None = None,
) -> pd.DataFrame:
    """What each fairness measure can reach when every user gets k items in each round.

    The columns are measure, unfairest, fairest, unfairest_exact and fairest_exact.
    No lists score outside the two ends, and some lists reach an end that is marked exact.

    >>> bounds(k=2, n_users=3, n_items=10).set_index("measure").loc["QF_ori"].tolist()[:2]
    [np.float64(0.2), np.float64(0.6)]
    """
    parameters = parameters_of(checked({"gamma": gamma, "beta": beta, "log_base": log_base}))
    found = achievable(_full_lists(k, n_users, n_items, rounds), n_items, rounds, parameters)
    return pd.DataFrame([{"measure": name} | asdict(bound) for name, bound in found.items()])


def ranges(*, k: int, n_users: int, n_items: int, gamma: float = 0.8) -> pd.DataFrame:
    """The ranges of Gini-w and AI-D in one round, with the fairest end in a bracket.

    The columns are measure, unfairest, fairest_low (a proven bound), fairest_high (reached by
    constructed lists) and width (the bracket, as a share of the whole range).
    """
    depth = _full_lists(k, n_users, n_items, 1)
    return pd.DataFrame(range_rows(depth, n_items, checked({"gamma": gamma})["gamma"]))


def _check_scores(scores: pd.DataFrame, keys: list[str]) -> None:
    if missing := [column for column in [*keys, "value"] if column not in scores]:
        raise InputError(
            f"The scores have no column '{missing[0]}'. Give {', '.join(keys)} and value."
        )
    if scores.empty or scores.duplicated(keys).any():
        raise InputError(
            f"The scores need one row for each {', '.join(keys)}. Select one dataset and one k."
        )
    for measure in set(scores["measure"]) - set(BY_NAME):
        raise InputError(f"There is no measure '{measure}'. {suggest(str(measure), BY_NAME)}")


def tradeoff(
    scores: pd.DataFrame, relevance: str = TRADEOFF[0], fairness: str = TRADEOFF[1]
) -> pd.DataFrame:
    """From `score`'s table at one k: run, the two measures, and whether the run is undominated."""
    _check_scores(scores, ["run", "measure"])
    wide = by_model(scores, "run")
    for measure in {relevance, fairness} - set(wide):
        raise InputError(f"The scores have no {measure}. Score with a test set, or name another.")
    return tradeoff_table(wide, relevance, fairness)


def stability(scores: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From a table of model, seed, measure and value: the spread, and the rankings' agreement.

    The first table has model, measure, seeds, mean, std, min and max. The second has measure,
    seeds, tau_mean and tau_min (between pairs of seeds) and same_best (the share of seeds that
    the most frequent winner wins).
    """
    from itemfair._analyses.seeds.compute import ranking_stability, seed_spread

    _check_scores(scores, ["model", "seed", "measure"])
    return seed_spread(scores), ranking_stability(scores)
