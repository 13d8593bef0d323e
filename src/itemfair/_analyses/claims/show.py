"""Each verdict, with its evidence."""

import pandas as pd

from itemfair._report.findings import FAILS, HOLDS, UNTESTABLE
from itemfair._report.latex import Rows, prose, ragged, tabular, wrapped
from itemfair._report.numbers import joined
from itemfair._report.outline import Outline, Results, Table


def tables(study: Outline) -> dict[str, Table]:
    return study.each("claims", _claims)


def _claims(results: Results, dataset: str) -> str:
    rows: Rows = []
    for row in results.table("claims", dataset).itertuples():
        cells = [ragged(prose(row.claim)), row.verdict, ragged(prose(row.evidence))]
        rows += [cells, r"\addlinespace[3pt]"]
    columns = wrapped(0.4) + "l" + wrapped(0.4)
    return tabular(columns, ["Claim", "Verdict", "Evidence"], rows[:-1])


def _tally(claims: pd.DataFrame) -> str:
    verdicts = claims["verdict"]
    return f"{(verdicts == HOLDS).sum()} of {(verdicts != UNTESTABLE).sum()}"


def abstract(results: Results, study: Outline) -> list[str]:
    claims = results.table("claims")
    places = claims["dataset"].where(claims["dataset"].isin(study.datasets), "synthetic lists")
    failed = places[claims["verdict"] == FAILS].groupby(claims["claim"], sort=False)
    return [
        f"The original study's claims hold in {_tally(claims)} checks.",
        *(f"The claim '{claim}' does not hold on {joined(where)}." for claim, where in failed),
    ]


def finding(results: Results, dataset: str) -> str:
    claims = results.table("claims", dataset)
    failed = claims[claims["verdict"] == FAILS].itertuples()
    return f"On {dataset}, {_tally(claims)} testable claims hold." + "".join(
        f" The claim '{row.claim}' does not. {row.evidence}" for row in failed
    )
