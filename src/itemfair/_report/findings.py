"""Checks of the paper's claims, and their verdicts."""

from collections.abc import Callable

import pandas as pd

from itemfair._report.results import Results

# Whether a claim holds, if that can be told, and why.
Finding = tuple[bool | None, str]
Claim = Callable[[Results, str], Finding]  # checks it on a dataset
EXACT = 1e-9
HOLDS, FAILS, UNTESTABLE = "holds", "does not hold", "not testable"


def verdicts(dataset: str, findings: dict[str, Finding]) -> pd.DataFrame:
    rows = [
        (dataset, claim, UNTESTABLE if holds is None else HOLDS if holds else FAILS, why)
        for claim, (holds, why) in findings.items()
    ]
    return pd.DataFrame(rows, columns=["dataset", "claim", "verdict", "evidence"])
