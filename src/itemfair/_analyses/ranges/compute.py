"""The ranges of Gini-w and AI-D on a dataset, and its runs on those scales."""

from dataclasses import dataclass, replace

import pandas as pd

from itemfair._analyses.inputs import Counting, Runs, Scoring, Split, Tables
from itemfair._measures.ranges import range_rows, scaled_scores

TABLES = {
    "ranges": "dataset k measure unfairest fairest_low fairest_high width",
    "scaled": "dataset model k measure value",
}


@dataclass(frozen=True)
class Scaling(Counting):
    gamma: float


def compute(settings: Scaling, split: Split, runs: Runs) -> Tables:
    k, gamma, n = settings.k, settings.gamma, len(split.items)
    scoring, scaled = Scoring(split, replace(settings.measures, gamma=gamma)), []
    for model, path in runs.items():
        lists = scoring.lists(path).top(k)
        scores = scaled_scores(scoring.scores(lists, k), lists, gamma)
        scaled += [{"model": model, "k": k, "measure": m, "value": x} for m, x in scores.items()]
    ranges = range_rows((len(scoring.users),) * min(k, n), n, gamma)
    return {"ranges": pd.DataFrame(ranges).assign(k=k), "scaled": pd.DataFrame(scaled)}
