"""The groups' shares as rows of text, for a terminal and for LaTeX."""

import pandas as pd

from itemfair._report import latex

MOST_SHOWN = 20  # groups, in a figure, in the report and on a terminal
EXPOSURES = {"exposure_share": "by count", "dcg_share": "by rank"}


def largest(shares: pd.DataFrame, most: int = MOST_SHOWN) -> pd.DataFrame:
    """A row for each of the groups with most items, from the table of one cut-off."""
    groups = shares.drop_duplicates("group").set_index("group")
    return groups.sort_values("items", ascending=False, kind="stable").head(most)


def percentages(shares: pd.DataFrame, exposure: str, most: int = MOST_SHOWN) -> list[list[str]]:
    """A header, and a row for each group. `exposure` is the column that the runs show."""
    groups, runs = largest(shares, most), list(shares["run"].unique())
    by_run = shares.pivot(index="group", columns="run", values=exposure).loc[groups.index, runs]
    known = groups[["catalogue_share", "relevant_share"]].dropna(axis=1)
    rows = [["Group", *["Catalogue", "Relevant"][: known.shape[1]], *runs]]
    for group, values in pd.concat([known, by_run], axis=1).iterrows():
        rows.append([str(group), *("n/a" if pd.isna(x) else f"{100 * x:.2f}" for x in values)])
    return rows


def latex_table(shares: pd.DataFrame, exposure: str, most: int = MOST_SHOWN) -> str:
    header, *rows = ([*map(latex.escape, row)] for row in percentages(shares, exposure, most))
    return latex.tabular("l" + "r" * (len(header) - 1), header, rows)
