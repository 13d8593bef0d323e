"""How popular each run's items are in the training set."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from itemfair._analyses.inputs import Counting, Runs, Scoring, Split, Tables
from itemfair._measures.popularity import Popularity

TABLES = {
    "popularity_bias": "dataset model k measure value",
    "long_tail": "dataset tail items catalogue highest_popularity",
}


@dataclass(frozen=True)
class Bias(Counting):
    tail: float


def compute(settings: Bias, split: Split, runs: Runs) -> Tables:
    scoring, k, n = Scoring(split, settings.measures), settings.k, len(split.items)
    user, item = split.matrix("train").nonzero()
    popularity = Popularity(np.bincount(item, minlength=n), len(np.unique(user)), n, settings.tail)
    rows = [
        {"model": model, "k": k, "measure": measure, "value": value}
        for model, path in runs.items()
        for measure, value in popularity.scores(scoring.lists(path).top(k)).items()
    ]
    tail = {
        "tail": settings.tail,
        "items": popularity.tail_size,
        "catalogue": n,
        "highest_popularity": max(popularity.tail_limit, 0),
    }
    return {"popularity_bias": pd.DataFrame(rows), "long_tail": pd.DataFrame([tail])}
