"""Validation NDCG and the fairness of the lists, after every epoch of training."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from itemfair._analyses.inputs import Measures, Scoring, Split, Tables
from itemfair._measures.lists import Lists
from itemfair._measures.scores import all_scores

TABLES = {"trace": "dataset model seed epoch kept valid_ndcg k measure value"}


@dataclass(frozen=True)
class Trace:
    k: int
    measures: Measures
    fitted: list[str]  # the model of each file of epochs


def compute(settings: Trace, split: Split, epochs: list[Path]) -> Tables:
    """The lists are those that the model would be scored on, had that epoch been kept."""
    parameters, k, rows = Scoring(split, settings.measures).parameters, settings.k, []
    for model, path in zip(settings.fitted, epochs, strict=True):
        with np.load(path) as stored:
            record, matrices = json.loads(stored["record"].item()), stored["lists"]
        for epoch, (ndcg, matrix) in enumerate(zip(record["curve"], matrices, strict=True), 1):
            lists = Lists.from_matrix(matrix.astype(np.int64), len(split.items))
            labels = (model, record["seed"], epoch, epoch == record["best_epoch"], ndcg, k)
            rows += [(*labels, *score) for score in all_scores(lists, None, k, parameters).items()]
    return {"trace": pd.DataFrame(rows, columns=TABLES["trace"].split()[1:])}
