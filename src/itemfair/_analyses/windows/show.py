"""All measures, from the first window to the last."""

from itemfair._analyses.windows.compute import MODEL
from itemfair._measures.standings import by_model
from itemfair._report.charts import all_measures
from itemfair._report.numbers import moves
from itemfair._report.outline import Canvas, Figure, Outline, Results


def figures(study: Outline) -> list[Figure]:
    datasets = [dataset for dataset, models in study.models.items() if MODEL in models]
    return [Figure("windows", dataset, "Sliding window", _draw) for dataset in datasets]


def _draw(canvas: Canvas, results: Results, dataset: str) -> None:
    rows = results.table("windows", dataset)
    window = rows["first_rank"].astype(str) + "\u2013" + rows["last_rank"].astype(str)
    all_measures(canvas, by_model(rows.assign(window=window), "window"), "Ranks")


def finding(results: Results, dataset: str) -> str:
    rows = results.table("windows", dataset)
    if rows.empty:
        return f"There are no lists of {MODEL} on {dataset}."
    changes = moves(by_model(rows, "first_rank"), ["NDCG", "Jain_our", "Gini_our", "VoCD_ori"])
    return f"On {dataset}, going from the first window to the last takes {changes}."
