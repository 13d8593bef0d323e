"""What each network would score, had early stopping kept a rival of its epoch."""

import json
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itemfair._analyses.inputs import Measures, Runs, Scoring, Split, Tables
from itemfair._analyses.parts import BY_EPOCH
from itemfair._measures.standings import levels
from itemfair._measures.table import CORRECTED
from itemfair._report.numbers import joined

TABLES = {
    "rival_epochs": BY_EPOCH,
    "near_ties": "dataset model seed best_epoch rivals recorded stop_was_close",
}
DECISIVE = ["NDCG", *(f"{name}_our" for name in CORRECTED)]
Scores = dict[str, float]


@dataclass(frozen=True)
class Rivals:
    k: int
    measures: Measures
    fitted: list[str]  # the model of each file of epochs, the first seed's first


def compute(
    settings: Rivals, split: Split, runs: Runs, epochs: list[Path], kept: list[Path]
) -> Tables:
    scoring, k = Scoring(split, settings.measures), settings.k
    by_epoch: dict[str, list[Scores]] = {}  # of the first seed, the kept epoch's first
    rows, near_ties = [], []
    for model, path, run in zip(settings.fitted, epochs, kept, strict=True):
        with np.load(path) as stored:
            record, matrices = json.loads(stored["record"].item()), stored.get("rivals", [])
        if not record["curve"]:  # it has no epochs
            continue
        seed, best, recorded = record["seed"], record["best_epoch"], record.get("rival_epochs", [])
        validated = dict(record.get("rivals", [])) | {best: record["valid_ndcg"]}
        lists = {best: scoring.lists(run)}
        for epoch, matrix in zip(recorded, matrices, strict=True):
            lists[epoch] = scoring.of_matrix(matrix.astype(np.int64))
        scores = {epoch: scoring.scores(each, k) for epoch, each in lists.items()}
        by_epoch.setdefault(model, list(scores.values()))
        for epoch in sorted(scores):
            labels = (model, seed, epoch, epoch == best, validated[epoch], k)
            rows += [(*labels, *score) for score in scores[epoch].items()]
        counts = (len(validated) - 1, len(recorded), record.get("stop_was_close", False))
        near_ties.append((model, seed, best, *counts))
    if any(len(scores) > 1 for scores in by_epoch.values()):
        by_epoch = {
            model: by_epoch.get(model) or [scoring.scores(scoring.lists(path), k)]
            for model, path in runs.items()
        }
    return {
        "rival_epochs": _table("rival_epochs", rows),
        "near_ties": _table("near_ties", near_ties),
        "notes": pd.DataFrame({"level": "warning", "note": reversals(by_epoch)}),
    }


def _table(name: str, rows: list[Any]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=TABLES[name].split()[1:])


def _can_reverse(a: list[float], b: list[float]) -> bool:
    """Whether any two epochs stand in another order than the kept ones, which come first."""
    values = np.array(a + b)
    if np.isnan(values).any():
        return False
    of_a, of_b = np.split(levels(values), [len(a)])
    orders = np.sign(of_a[:, None] - of_b)
    return bool(((orders != 0) & (orders != orders[0, 0])).any())


def reversals(by_epoch: dict[str, list[Scores]]) -> list[str]:
    """A warning for each pair of models whose order hangs on the epochs that were kept."""
    warnings = []
    for (a, of_a), (b, of_b) in combinations(by_epoch.items(), 2):
        names = [
            name
            for name in DECISIVE
            if _can_reverse([each[name] for each in of_a], [each[name] for each in of_b])
        ]
        if names:
            warnings.append(
                f"A rival epoch would change the order of {a} and {b} on {joined(names)}. "
                "Validation cannot tell it from the kept one, so do not rank this pair there, or "
                "report the ranges in rival_epochs.csv."
            )
    return warnings
