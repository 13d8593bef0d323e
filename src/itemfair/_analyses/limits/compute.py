"""What full lists can score on a dataset."""

from dataclasses import asdict

import pandas as pd

from itemfair._analyses.inputs import AtK, Scoring, Split, Tables
from itemfair._measures.bounds import achievable

TABLES = {"bounds": "dataset k measure unfairest fairest unfairest_exact fairest_exact"}


def compute(settings: AtK, split: Split) -> Tables:
    k, n = settings.k, len(split.items)
    scoring = Scoring(split, settings.measures)
    found = achievable((len(scoring.users),) * min(k, n), n, 1, scoring.parameters)
    return {
        "bounds": pd.DataFrame({"k": k, "measure": m} | asdict(b) for m, b in found.items()),
        # Every job reads the embeddings, and this one runs once a dataset.
        "notes": pd.DataFrame({"level": "warning", "note": scoring.notes}),
    }
