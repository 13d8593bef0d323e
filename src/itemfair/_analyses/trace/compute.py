"""Validation NDCG and the fairness of the lists, after every epoch of training."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from itemfair._analyses.inputs import Measures, Scoring, Split, Tables
from itemfair._analyses.parts import BY_EPOCH
from itemfair._measures.scores import all_scores

TABLES = {"trace": BY_EPOCH}


@dataclass(frozen=True)
class Trace:
    k: int
    measures: Measures
    fitted: list[str]  # the model of each file of epochs


def compute(settings: Trace, split: Split, epochs: list[Path]) -> Tables:
    """The lists are those that the model would be scored on, had that epoch been kept."""
    scoring, k, rows = Scoring(split, settings.measures), settings.k, []
    for model, path in zip(settings.fitted, epochs, strict=True):
        with np.load(path) as stored:
            record, matrices = json.loads(stored["record"].item()), stored["lists"]
        for epoch, (ndcg, matrix) in enumerate(zip(record["curve"], matrices, strict=True), 1):
            lists = scoring.of_matrix(matrix.astype(np.int64))
            labels = (model, record["seed"], epoch, epoch == record["best_epoch"], ndcg, k)
            scores = all_scores(lists, None, k, scoring.parameters)
            rows += [(*labels, *score) for score in scores.items()]
    return {"trace": pd.DataFrame(rows, columns=TABLES["trace"].split()[1:])}
