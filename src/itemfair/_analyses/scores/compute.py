"""The 21 measures of one run."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from itemfair._analyses.inputs import Measures, Scoring, Split, Tables
from itemfair._measures.caveats import caveats, unfilled_slots

TABLES = {"scores": "dataset model k measure value"}


@dataclass(frozen=True)
class Cutoffs:
    cutoffs: list[int]
    measures: Measures


def compute(settings: Cutoffs, split: Split, run: Path) -> Tables:
    scoring, rows, notes = Scoring(split, settings.measures), [], []
    whole = scoring.lists(run)
    for k in settings.cutoffs:
        values = scoring.scores(lists := whole.top(k), k)
        rows += [(k, *score) for score in values.items()]
        notes += unfilled_slots(lists, k) + caveats(lists, values)
    return {
        "scores": pd.DataFrame(rows, columns=["k", "measure", "value"]),
        "notes": pd.DataFrame({"level": "caveat", "note": notes}),
    }
