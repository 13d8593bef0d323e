"""The 21 measures of one run."""

from pathlib import Path

import pandas as pd

from itemfair._analyses.inputs import AtK, Scoring, Split, Tables
from itemfair._measures.caveats import caveats, unfilled_slots

TABLES = {"scores": "dataset model k measure value"}


def compute(settings: AtK, split: Split, run: Path) -> Tables:
    scoring, k = Scoring(split, settings.measures), settings.k
    lists = scoring.lists(run).top(k)
    values = scoring.scores(lists, k)
    notes = unfilled_slots(lists, k) + caveats(lists, values)
    return {
        "scores": pd.DataFrame({"k": k, "measure": list(values), "value": list(values.values())}),
        "notes": pd.DataFrame({"level": "caveat", "note": notes}),
    }
