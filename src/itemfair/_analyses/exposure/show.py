"""The pictures of exposure in the report."""

from itemfair._analyses.exposure.picture import draw_exposure
from itemfair._measures.standings import TRADEOFF, by_model
from itemfair._report.numbers import joined
from itemfair._report.outline import Canvas, Figure, Outline, Results

_READS = ["lorenz", "scores", "rival_epochs"]
_SHOWN = [*TRADEOFF, "Gini_ori"]  # which stands in where Gini_our is undefined


def figures(study: Outline) -> list[Figure]:
    title = "Exposure, and relevance against fairness"
    return [
        Figure("exposure", dataset, title, _draw, reads=_READS, measures=_SHOWN)
        for dataset in study.datasets
    ]


def _draw(canvas: Canvas, results: Results, dataset: str) -> None:
    lorenz = results.table("lorenz", dataset).rename(columns={"model": "run"})
    epochs = results.of_first_seed("rival_epochs", dataset).groupby("model")
    rivals = {model: by_model(rows, "epoch") for model, rows in epochs if not rows["kept"].all()}
    draw_exposure(canvas, lorenz, results.wide("scores", dataset), lorenz["k"].iloc[0], rivals)


def finding(results: Results, dataset: str) -> str:
    points = results.table("tradeoff", dataset)
    front = points["model"][points["undominated"]]
    if front.empty:
        return f"On {dataset}, {TRADEOFF[1]} is undefined."
    verb = "is" if len(front) == 1 else "are"
    return f"On {dataset}, {joined(front)} {verb} undominated on {joined(TRADEOFF)}."
