"""How much of a run its tie-break decided, rather than its scores."""

import numpy as np
import pandas as pd

from itemfair._analyses.inputs import AtK, Runs, Scoring, Split, Tables
from itemfair._arrays import Floats
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists, tie_groups
from itemfair._measures.relevance import Relevant
from itemfair._measures.scores import all_scores

TABLES = {"ties": "dataset model k tied_share cutoff_share measure value value_random"}
# A run deserves a warning when a random tie-break moves any measure by more than this.
MATTERS = 0.01


def tie_shares(lists: Lists, score: Floats, k: int) -> tuple[float, float]:
    """The shares of top-k slots that are tied at all, and tied with an item below the cut-off."""
    group, shown = tie_groups(lists, score), lists.position < k
    if not shown.any():
        return 0.0, 0.0
    tied = np.bincount(group) > 1
    crosses = np.bincount(group, ~shown) > 0
    return float(tied[group[shown]].mean()), float(crosses[group[shown]].mean())


def tie_table(
    lists: Lists,
    score: Floats,
    shuffled: Lists,
    relevant: Relevant | None,
    k: int,
    parameters: Parameters,
) -> pd.DataFrame:
    default, random = (all_scores(run, relevant, k, parameters) for run in (lists, shuffled))
    tied, at_cutoff = (np.nan,) * 2 if np.isnan(score).all() else tie_shares(lists, score, k)
    rows = [(k, tied, at_cutoff, name, value, random[name]) for name, value in default.items()]
    return pd.DataFrame(rows, columns=TABLES["ties"].split()[2:])


def tie_warning(table: pd.DataFrame) -> str | None:
    """For one run's table at one cut-off: a sentence, if the tie-break matters."""
    shift = (table["value_random"] - table["value"]).abs().fillna(0)
    if shift.max() <= MATTERS:
        return None
    row = table.loc[shift.idxmax()]
    return (
        f"A tie decides {row.tied_share:.1%} of the top-{row.k} slots, and a random tie-break "
        f"moves {row.measure} from {row.value:.3f} to {row.value_random:.3f}."
    )


def compute(settings: AtK, split: Split, runs: Runs, shuffled: Runs) -> Tables:
    scoring, tables, notes = Scoring(split, settings.measures), [], []
    for model, path in runs.items():
        versions = (*scoring.scored_lists(path), scoring.lists(shuffled[model]))
        table = tie_table(*versions, scoring.relevant, settings.k, scoring.parameters)
        tables.append(table.assign(model=model))
        if warning := tie_warning(table):
            notes.append({"model": model, "level": "warning", "note": warning})
    return {"ties": pd.concat(tables), "notes": pd.DataFrame(notes)}
