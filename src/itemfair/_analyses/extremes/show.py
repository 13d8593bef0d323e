"""MostFair and MostUnfair, over the cut-offs."""

from functools import partial
from itertools import product
from typing import Any

from itemfair._measures.standings import by_model
from itemfair._report.charts import HIGHER, LOWER, lines
from itemfair._report.numbers import span
from itemfair._report.outline import Canvas, Figure, Outline, Results
from itemfair._report.style import WIDTH

_MEASURES = {"higher": HIGHER, "lower": LOWER}


def figures(study: Outline) -> list[Figure]:
    found = []
    for dataset, name, better in product(study.datasets, ("MostFair", "MostUnfair"), _MEASURES):
        title = f"{name}, measures where {better} is fairer"
        draw = partial(_draw, name, _MEASURES[better])
        found.append(Figure(f"{name.lower()}_{better}", dataset, title, draw))
    return found


def _draw(name: str, measures: list[str], canvas: Canvas, results: Results, dataset: str) -> None:
    rows = results.table("extremes", dataset)
    rows = rows[rows["recommender"] == name]
    canvas.set_size_inches(WIDTH, 1.85)
    axes = canvas.subplots(1, 2, sharey=True)
    axes[0].set_ylabel("Score")
    values = rows["value"][rows["measure"].isin(measures)]
    # An always-fair FSat of 1 would flatten every other line.
    if values.max() > 0.5 and values.median() < 0.05:
        axes[0].set_yscale("symlog", linthresh=0.01)
        axes[0].set_yticks([0, 0.01, 0.1, 1], ["0", "0.01", "0.1", "1"])
        axes[0].set(ylabel="Score (log above 0.01)", ylim=(min(values.min(), 0) - 0.002, 1.5))
    titles = {"repeatable": "Repeatable", "nonrepeatable": "Non-repeatable"}
    handles: dict[str, Any] = {}
    for axis, (setting, title) in zip(axes, titles.items(), strict=True):
        handles |= lines(axis, by_model(rows[rows["setting"] == setting], "k"), measures)
        axis.set(title=f"{title} {name}", xlabel="Cut-off k")
    canvas.legend(handles=list(handles.values()), loc="outside right upper", handlelength=2.6)


def finding(results: Results, dataset: str) -> str:
    rows = results.table("extremes", dataset)

    def reach(recommender: str, setting: str, measure: str) -> str:
        chosen = (rows["recommender"] == recommender) & (rows["setting"] == setting)
        return span(rows["value"][chosen & (rows["measure"] == measure)], ".4f")

    def both(recommender: str, label: str) -> str:
        names = (f"{label}_ori", f"{label}_our")
        return " and ".join(f"{reach(recommender, 'repeatable', x)} on {x}" for x in names)

    return (
        f"On {dataset}, over all cut-offs, repeatable MostFair scores "
        f"{both('MostFair', 'Jain')}; its Gini-w_our is "
        f"{reach('MostFair', 'repeatable', 'Gini-w_our')}. Repeatable MostUnfair scores "
        f"{both('MostUnfair', 'Gini')}. "
        f"Without repeats, its Gini_our is {reach('MostUnfair', 'nonrepeatable', 'Gini_our')}."
    )
