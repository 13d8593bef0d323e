"""MostFair and MostUnfair: how near the measures come to the ends of their range."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, product

import numpy as np
import pandas as pd

from itemfair._analyses.inputs import Split, Tables
from itemfair._arrays import Ints
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.scores import all_scores
from itemfair._measures.table import BY_NAME, CORRECTED
from itemfair._report.findings import EXACT, Claim, Finding
from itemfair._report.results import Results

TABLES = {"extremes": "dataset recommender setting k measure value"}
CUTOFFS = (1, 2, 3, 5, 10, 15, 20)
Seen = Sequence[set[int]]


def most_fair(seen: Seen, n_items: int, k: int) -> Ints:
    """Serve users in turn with the k unseen items that are least recommended so far."""
    lists = np.full((len(seen), k), -1)
    queue = list(range(n_items))  # a heap of count * n_items + item
    for user, known in enumerate(seen):
        chosen: list[int] = []
        passed: list[int] = []
        while queue and len(chosen) < k:
            key = heapq.heappop(queue)
            (passed if key % n_items in known else chosen).append(key)
        lists[user, : len(chosen)] = [key % n_items for key in chosen]
        for key in passed + [key + n_items for key in chosen]:
            heapq.heappush(queue, key)
    return lists


def most_unfair(seen: Seen, n_items: int, k: int) -> Ints:
    """Give each user the first k unseen items of one order, the least popular first."""
    interactions = np.array([item for known in seen for item in known], dtype=int)
    order = np.argsort(np.bincount(interactions, minlength=n_items), kind="stable").tolist()
    lists = np.full((len(seen), k), -1)
    for user, known in enumerate(seen):
        chosen = list(islice((item for item in order if item not in known), k))
        lists[user, : len(chosen)] = chosen
    return lists


@dataclass(frozen=True)
class Extremes:
    log_base: float | None


def compute(settings: Extremes, split: Split) -> Tables:
    known, parameters = split.matrix("train", "valid"), Parameters(log_base=settings.log_base)
    seen = [set(items.tolist()) for items in np.split(known.indices, known.indptr[1:-1])]
    histories = {"repeatable": [set[int]()] * len(seen), "nonrepeatable": seen}
    recommenders, n, rows = {"MostFair": most_fair, "MostUnfair": most_unfair}, known.shape[1], []
    for name, setting, k in product(recommenders, histories, CUTOFFS):
        lists = Lists.from_matrix(recommenders[name](histories[setting], n, k), n)
        scores = all_scores(lists, None, k, parameters)
        rows += [(name, setting, k, x, scores[x]) for x in scores if BY_NAME[x].label in CORRECTED]
    return {"extremes": pd.DataFrame(rows, columns=TABLES["extremes"].split()[1:])}


def _distances(
    results: Results, dataset: str, recommender: str, variant: str, settings: list[str]
) -> pd.DataFrame:
    """How far each defined score is from the end of [0, 1] that the recommender aims at."""
    rows = results.table("extremes", dataset).dropna()
    rows = rows[(rows["recommender"] == recommender) & rows["setting"].isin(settings)]
    rows = rows[rows["measure"].str.endswith(variant)]
    counts = results.table("datasets", dataset).iloc[-1]
    aim = [BY_NAME[m].higher_is_better == (recommender == "MostFair") for m in rows["measure"]]
    return rows.assign(
        distance=(rows["value"] - np.array(aim, dtype=float)).abs(),
        spare_items=counts["items"] - rows["k"] * counts["users"],
    )


def _all_reach(distances: pd.DataFrame) -> Finding:
    if distances.empty:
        return None, "No cut-off qualifies."
    missed = distances[distances["distance"] > EXACT]
    if missed.empty:
        return True, f"{len(distances)} of {len(distances)} scores reach it."
    worst = missed.loc[missed["distance"].idxmax()]
    return False, (
        f"{len(missed)} of {len(distances)} scores miss it, by at most {worst.distance:.2g} "
        f"({worst.measure}, k = {worst.k})."
    )


def _reach_fairest(results: Results, dataset: str, setting: str) -> Finding:
    distances = _distances(results, dataset, "MostFair", "_our", [setting])
    return _all_reach(distances[distances["measure"] != "Gini-w_our"])


def _gini_w_reaches_zero(results: Results, dataset: str) -> Finding:
    distances = _distances(results, dataset, "MostFair", "Gini-w_our", ["repeatable"])
    return _all_reach(distances[distances["spare_items"] >= 0])


def _reach_unfairest(results: Results, dataset: str) -> Finding:
    distances = _distances(results, dataset, "MostUnfair", "_our", ["repeatable"])
    return _all_reach(
        distances[(distances["measure"] != "FSat_our") | (distances["spare_items"] <= 0)]
    )


def _originals_miss(results: Results, dataset: str, name: str) -> Finding:
    distances = _distances(results, dataset, name, "_ori", ["repeatable", "nonrepeatable"])
    reached = distances[distances["distance"] <= EXACT]
    if reached.empty:
        return (
            True,
            f"The nearest of {len(distances)} scores is {distances['distance'].min():.2g} away.",
        )
    names = ", ".join(reached["measure"].unique())
    return False, f"{len(reached)} of {len(distances)} scores reach it ({names})."


CLAIMS: dict[str, Claim] = {
    "Repeatable MostFair gets the fairest corrected scores, Gini-w apart": partial(
        _reach_fairest, setting="repeatable"
    ),
    "Non-repeatable MostFair gets the fairest corrected scores, Gini-w apart": partial(
        _reach_fairest, setting="nonrepeatable"
    ),
    "MostFair gets a Gini-w_our of 0 when slots do not outnumber items": _gini_w_reaches_zero,
    "Repeatable MostUnfair gets the unfairest corrected scores, always-fair FSat apart": (
        _reach_unfairest
    ),
    "No original measure reaches its fairest end": partial(_originals_miss, name="MostFair"),
    "No original measure reaches its unfairest end": partial(_originals_miss, name="MostUnfair"),
}
