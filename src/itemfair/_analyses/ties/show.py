"""How much the tie-break matters."""

import pandas as pd

from itemfair._measures.ties import MATTERS
from itemfair._report.latex import escape, measure_label, tabular
from itemfair._report.numbers import brief, joined
from itemfair._report.outline import Outline, Results, Table


def tables(study: Outline) -> dict[str, Table]:
    return study.each("ties", _ties)


def _percent(share: float) -> str:
    return "n/a" if pd.isna(share) else rf"{100 * share:.1f}\%"


def _ties(results: Results, dataset: str) -> str:
    shown = ["NDCG", "QF_our", "Gini_our"]
    rows = []
    for model, group in results.table("ties", dataset).groupby("model", sort=False):
        ties = group.set_index("measure")
        shares = ties[["tied_share", "cutoff_share"]].iloc[0]
        scores = ties.loc[shown, ["value", "value_random"]].to_numpy().ravel()
        cells = ["n/a" if pd.isna(value) else f"{value:.4f}" for value in scores]
        rows.append([escape(model), *map(_percent, shares), *cells])
    pairs = [title for name in shown for title in (measure_label(name), "random")]
    return tabular("lrr" + "rr" * len(shown), ["Model", "Tied", "At cut-off", *pairs], rows)


def finding(results: Results, dataset: str) -> str:
    ties = results.table("ties", dataset)
    shift = (ties["value_random"] - ties["value"]).abs()
    moved = list(ties["model"][shift > MATTERS].unique())
    if not moved:
        return f"On {dataset}, a random tie-break moves scores by {brief(shift.max())} at most."
    worst = ties.loc[shift.idxmax()]
    return (
        f"On {dataset}, the tie-break moves a score of {joined(moved)} by more than "
        f"{MATTERS}. At most, it takes {worst.model}'s {worst.measure} from "
        f"{brief(worst.value)} to {brief(worst.value_random)}. Such a score describes the "
        "rule as well as the model."
    )
