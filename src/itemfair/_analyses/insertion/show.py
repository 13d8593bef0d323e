"""All measures, as items are inserted."""

from functools import partial

import pandas as pd

from itemfair._analyses.insertion.compute import SYNTHETIC, USERS
from itemfair._measures.standings import by_model
from itemfair._report.charts import all_measures
from itemfair._report.numbers import brief, joined, moves, span
from itemfair._report.outline import Canvas, Figure, Outline, Results

_TITLES = {
    "least_exposed": "Inserting least exposed, relevant items",
    "most_exposed": "Inserting most exposed, irrelevant items",
}


def figures(study: Outline) -> list[Figure]:
    return [
        Figure(direction, str(users), title, partial(_draw, direction), unit=" users")
        for direction, title in _TITLES.items()
        for users in reversed(USERS)
    ]


def _steps(results: Results, direction: str, users: int) -> pd.DataFrame:
    rows = results.table("insertion")
    return by_model(rows[(rows["direction"] == direction) & (rows["users"] == users)], "fraction")


def _draw(direction: str, canvas: Canvas, results: Results, users: str) -> None:
    all_measures(canvas, _steps(results, direction, int(users)), "Share of inserted items")


def finding(results: Results) -> str:
    users, wide = max(USERS), _steps(results, "least_exposed", max(USERS))
    almost = wide.iloc[-2]
    strictness = joined(f"{x} {brief(almost[x])}" for x in ("Jain_our", "QF_our", "Gini_our"))
    claims = results.table("claims", SYNTHETIC).itertuples()
    checks = " ".join(f"{row.claim}: this {row.verdict}." for row in claims)
    return (
        f"With {users:,} users, inserting least exposed items takes "
        f"{moves(wide, ['NDCG', 'Gini-w_ori', 'Gini-w_our', 'AI-D_ori'])}. With "
        f"{wide.index[-2]:.0%} inserted, the same lists score {strictness}. VoCD_ori never "
        f"exceeds {brief(wide['VoCD_ori'].max())}, and II-D_ori is "
        f"{span(wide['II-D_ori'], '.6f')}. The original study's claims were checked for "
        f"every number of users. {checks}"
    )
