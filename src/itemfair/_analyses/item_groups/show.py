"""The groups' table and figure in the report."""

import pandas as pd

from itemfair._analyses.item_groups.picture import draw_groups
from itemfair._analyses.item_groups.tables import latex_table
from itemfair._report.outline import Canvas, Figure, Outline, Results, Table


def _grouped(study: Outline) -> list[str]:
    return [x for x in study.datasets if "groups" in study.config["dataset_catalogue"][x]]


def _shares(results: Results, dataset: str) -> pd.DataFrame:
    return results.table("item_groups", dataset).rename(columns={"model": "run"})


def tables(study: Outline) -> dict[str, Table]:
    return study.each("item_groups", _table, _grouped(study))


def _table(results: Results, dataset: str) -> str:
    return latex_table(_shares(results, dataset), "exposure_share")


def figures(study: Outline) -> list[Figure]:
    return [Figure("item_groups", x, "Exposure by group of items", _draw) for x in _grouped(study)]


def _draw(canvas: Canvas, results: Results, dataset: str) -> None:
    draw_groups(canvas, _shares(results, dataset))
