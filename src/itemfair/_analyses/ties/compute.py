"""How much of a run its tie-break decided, rather than its scores."""

from dataclasses import dataclass

import pandas as pd

from itemfair._analyses.inputs import Measures, Runs, Scoring, Split, Tables
from itemfair._measures.ties import COLUMNS, tie_breaks

TABLES = {"ties": f"dataset model {COLUMNS}"}


@dataclass(frozen=True)
class Ties:
    k: int
    measures: Measures
    models: list[str]  # the study's own. An external run got its notes when it was read


def compute(settings: Ties, split: Split, runs: Runs, shuffled: Runs) -> Tables:
    scoring, tables, notes = Scoring(split, settings.measures), [], []
    for model, path in runs.items():
        versions = (*scoring.scored_lists(path), [scoring.lists(shuffled[model])])
        (found,) = tie_breaks(*versions, scoring.relevant, settings.k, scoring.parameters)
        tables.append(found.table().assign(model=model))
        if model in settings.models and (warning := found.warning()):
            notes.append({"model": model, "level": "warning", "note": warning})
    return {"ties": pd.concat(tables), "notes": pd.DataFrame(notes)}
