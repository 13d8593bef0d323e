"""The sliding window: the same measures, further down the ranking."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from itemfair._analyses.inputs import Measures, Scoring, Split, Tables
from itemfair._measures.standings import by_model
from itemfair._measures.table import BY_NAME, CORRECTED, FAIRNESS, RELEVANCE
from itemfair._report.findings import Claim, Finding
from itemfair._report.results import Results

TABLES = {"windows": "dataset model first_rank last_rank measure value"}
MODEL = "BPR"
WIDTH = 5
RANKS = [(first, first + WIDTH - 1) for first in range(1, 6)]


@dataclass(frozen=True)
class Windows:
    measures: Measures


def compute(settings: Windows, split: Split, run: Path | None) -> Tables:
    if run is None:
        return {}
    scoring, rows = Scoring(split, settings.measures), []
    lists = scoring.lists(run)
    for first, last in RANKS:
        scores = scoring.scores(lists.window(first, last), WIDTH)
        rows += [(MODEL, first, last, *score) for score in scores.items()]
    return {"windows": pd.DataFrame(rows, columns=TABLES["windows"].split()[1:])}


_RISING = [name for name in FAIRNESS if BY_NAME[name].label in CORRECTED]


def _move(results: Results, dataset: str, measures: list[str], direction: int) -> Finding:
    if results.table("windows", dataset).empty:
        return None, f"It takes {MODEL}."
    wide = by_model(results.table("windows", dataset), "first_rank")[measures].dropna(axis=1)
    gain = (wide.iloc[-1] - wide.iloc[0]) * [BY_NAME[name].sign for name in wide]
    others = list(gain.index[gain * direction <= 0])
    count = f"{len(gain) - len(others)} of {len(gain)} measures do, from first to last window"
    return not others, count + (f"; not {', '.join(others)}." if others else ".")


CLAIMS: dict[str, Claim] = {
    "Relevance falls down the ranking": partial(_move, measures=RELEVANCE, direction=-1),
    "Fairness rises down the ranking, VoCD and the disparities apart": partial(
        _move, measures=_RISING, direction=1
    ),
}
