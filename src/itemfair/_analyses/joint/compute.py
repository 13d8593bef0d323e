"""The joint measures of each run, and how far they order the runs as NDCG and Gini do."""

import math
from dataclasses import dataclass

import pandas as pd

from itemfair._analyses.inputs import Counting, Runs, Scoring, Split, Tables
from itemfair._measures.joint import joint_scores
from itemfair._measures.standings import TRADEOFF, kendall, usable_ranking
from itemfair._measures.table import JOINT
from itemfair._runs.vocabulary import id_order

TABLES = {
    "joint": "dataset model k measure value",
    "joint_agreement": "dataset k measure against tau",
    "joint_notes": "dataset model note",
}


def agreement(scores: pd.DataFrame) -> pd.DataFrame:
    """From runs x measures: Kendall's tau-b, which is positive where the same runs are better."""
    ranked = {name: usable_ranking(scores[name].to_numpy(), name) for name in (*JOINT, *TRADEOFF)}

    def tau(a: str, b: str) -> float:
        is_defined = ranked[a] is not None and ranked[b] is not None
        return float(kendall(ranked[a], ranked[b]).statistic) if is_defined else math.nan

    rows = [(name, other, tau(name, other)) for name in JOINT for other in TRADEOFF]
    return pd.DataFrame(rows, columns=["measure", "against", "tau"])


@dataclass(frozen=True)
class Joint(Counting):
    gamma: float


def compute(settings: Joint, split: Split, runs: Runs) -> Tables:
    scoring, k, order = Scoring(split, settings.measures), settings.k, id_order(split.items)
    scores, notes = {}, []
    for model, path in runs.items():
        lists = scoring.lists(path)
        joint = joint_scores(lists, scoring.relevant, k, settings.gamma, order)
        scores[model] = scoring.scores(lists, k) | joint.values
        notes += [{"model": model, "note": note} for note in joint.notes]
    rows = [(model, k, name, found[name]) for model, found in scores.items() for name in JOINT]
    return {
        "joint": pd.DataFrame(rows, columns=TABLES["joint"].split()[1:]),
        "joint_agreement": agreement(pd.DataFrame(scores).T).assign(k=k),
        "joint_notes": pd.DataFrame(notes),
    }
