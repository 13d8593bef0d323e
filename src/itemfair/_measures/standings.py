"""Ordering runs by a measure, without letting rounding noise decide."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from itemfair._arrays import Bools, Floats
from itemfair._measures.table import BY_NAME, ROUNDING

TRADEOFF = ("NDCG", "Gini_our")


def levels(values: Floats) -> Floats:
    """Dense ranks from 0; values that differ by rounding alone share one.

    >>> levels(np.array([0.3, 0.1 + 0.2, 0.1])).tolist()
    [1.0, 1.0, 0.0]
    """
    order = np.argsort(values)
    steps = np.diff(values[order]) > ROUNDING * np.abs(values).max()
    ranks = np.zeros(len(values))
    ranks[order[1:]] = np.cumsum(steps)
    return ranks


def usable_ranking(values: Floats, measure: str) -> Floats | None:
    """The models' levels, best highest, or None if the measure is undefined or constant."""
    if np.isnan(values).any():
        return None
    ranking = levels(values * BY_NAME[measure].sign)
    return ranking if ranking.any() else None


def usable_rankings(scores: pd.DataFrame) -> dict[str, Floats]:
    """From runs x measures: those of the measures that have one, in the paper's order."""
    found = {x: usable_ranking(scores[x].to_numpy(), x) for x in BY_NAME if x in scores}
    return {name: ranking for name, ranking in found.items() if ranking is not None}


def best_runs(values: "pd.Series[float]", measure: str) -> list[str]:
    """The labels of the values that no other beats."""
    defined = values.dropna()
    if defined.empty:
        return []
    ranks = levels(defined.to_numpy() * BY_NAME[measure].sign)
    return list(defined.index[ranks == ranks.max()])


def undominated(relevance: Floats, fairness: Floats) -> Bools:
    """Which points no other matches on both axes and beats on one. Higher is better on both."""
    defined = ~(np.isnan(relevance) | np.isnan(fairness))
    if not defined.any():
        return defined
    points = np.column_stack([levels(relevance[defined]), levels(fairness[defined])])
    ahead = points[None] - points[:, None]
    marked = defined.copy()
    beaten = (ahead.min(axis=2) >= 0) & (ahead.max(axis=2) > 0)
    marked[defined] = ~beaten.any(axis=1)
    return marked


def tradeoff_table(scores: pd.DataFrame, relevance: str, fairness: str) -> pd.DataFrame:
    """From runs x measures: the two scores of each run, and whether it is undominated."""
    x, y = scores[relevance].to_numpy(), scores[fairness].to_numpy()
    marked = undominated(x * BY_NAME[relevance].sign, y * BY_NAME[fairness].sign)
    return pd.DataFrame({"run": scores.index, relevance: x, fairness: y, "undominated": marked})


def by_model(scores: pd.DataFrame, run: str = "model", values: str = "value") -> pd.DataFrame:
    """One dataset's scores at one k as runs x measures, both in their given order."""
    wide = scores.pivot(index=run, columns="measure", values=values)
    return wide.loc[scores[run].unique(), scores["measure"].unique()]


def kendall(a: Any, b: Any, method: str = "auto") -> Any:
    """SciPy's tau-b, with its `statistic` and `pvalue`."""
    return _kendall(tuple(a), tuple(b), method)


@cache
def _kendall(a: tuple[float, ...], b: tuple[float, ...], method: str) -> Any:
    """Cached, because many measures rank the models alike."""
    from scipy.stats import kendalltau  # half a second, which every start would pay

    return kendalltau(a, b, method=method)
