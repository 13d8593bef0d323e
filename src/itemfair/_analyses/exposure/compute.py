"""Each run's Lorenz curve, and which runs no other beats on both relevance and fairness."""

import numpy as np
import pandas as pd

from itemfair._analyses.inputs import Counting, Runs, Scoring, Split, Tables
from itemfair._measures.exposure import lorenz_curve
from itemfair._measures.standings import TRADEOFF, tradeoff_table

TABLES = {
    "lorenz": "dataset model k item_share exposure_share",
    "tradeoff": "dataset model k relevance fairness relevance_value fairness_value undominated",
}


def compute(settings: Counting, split: Split, runs: Runs) -> Tables:
    scoring, k, curves, scores = Scoring(split, settings.measures), settings.k, [], {}
    for model, path in runs.items():
        lists = scoring.lists(path).top(k)
        items, exposure = lorenz_curve(np.bincount(lists.item), lists.n_items)
        curves.append(
            pd.DataFrame({"model": model, "item_share": items, "exposure_share": exposure})
        )
        scores[model] = scoring.scores(lists, k)
    relevance, fairness = TRADEOFF
    names = {"run": "model", relevance: "relevance_value", fairness: "fairness_value"}
    points = tradeoff_table(pd.DataFrame(scores).T, relevance, fairness).rename(columns=names)
    return {
        "lorenz": pd.concat(curves).assign(k=k),
        "tradeoff": points.assign(k=k, relevance=relevance, fairness=fairness),
    }
