"""Lorenz curves, and relevance against fairness: for the report and for `itemfair score`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from itemfair._measures.standings import TRADEOFF, tradeoff_table
from itemfair._report.style import WIDTH, Canvas, literal, look, measure_label

_RING: Any = {"marker": "o", "markersize": 12, "fillstyle": "none", "color": "#555555"}
_RANGE: Any = {"alpha": 0.3, "linewidth": 1.5}
_LEGEND_COLUMNS = 5


def draw_exposure(
    canvas: Canvas,
    lorenz: pd.DataFrame,
    scores: pd.DataFrame,
    k: int,
    rivals: Mapping[str, pd.DataFrame] | None = None,
) -> None:
    """`scores` is runs x measures, and `rivals` has epochs x measures for some of the runs.

    Without relevance, only the curves are drawn.
    """
    has_relevance = TRADEOFF[0] in scores
    longest = max(len(run) for run in scores.index)
    columns = max(1, min(_LEGEND_COLUMNS, (90 if has_relevance else 60) // (longest + 8)))
    height = 2.9 + 0.16 * (len(scores) + 2) / columns
    canvas.set_size_inches(WIDTH if has_relevance else 0.7 * WIDTH, height)
    axes = canvas.subplots(1, 1 + has_relevance, squeeze=False)[0]
    handles = []
    for place, run in enumerate(scores.index):
        curve = lorenz[lorenz["run"] == run]
        handles += axes[0].plot(
            curve["item_share"],
            curve["exposure_share"],
            label=literal(run),
            markevery=(0.2 * place / len(scores), 0.2),
            clip_on=False,
            **look(place),
        )
    handles += axes[0].plot([0, 1], [0, 1], color="#999999", linewidth=0.7, label="Even exposure")
    axes[0].set(
        title=f"Lorenz curves at k = {k}",
        xlabel="Share of items, least exposed first",
        ylabel="Share of recommendations",
        xlim=(0, 1),
        ylim=(0, 1),
    )
    if has_relevance:
        handles += _draw_tradeoff(axes[1], scores, rivals or {})
    canvas.legend(handles=handles, loc="outside lower center", ncols=columns, handlelength=3)


def _draw_tradeoff(
    axis: Any, scores: pd.DataFrame, rivals: Mapping[str, pd.DataFrame]
) -> list[Any]:
    from matplotlib.patches import Patch

    relevance, fairness = TRADEOFF
    if np.isnan(scores[fairness]).all():
        fairness = fairness.replace("_our", "_ori")
    points = tradeoff_table(scores, relevance, fairness)
    for place, (x, y) in enumerate(zip(points[relevance], points[fairness], strict=True)):
        axis.plot(x, y, markersize=5.5, **look(place))
        if (epochs := rivals.get(scores.index[place])) is not None:
            (left, bottom), (right, top) = epochs[[relevance, fairness]].agg(["min", "max"]).values
            colour = look(place)["color"]
            axis.fill_between([left, right], bottom, top, color=colour, **_RANGE)
    front = points[points["undominated"]]
    (rings,) = axis.plot(front[relevance], front[fairness], ls="", label="Undominated", **_RING)
    axis.margins(0.1)
    axis.invert_yaxis()
    axis.set(
        title="Relevance against fairness",
        xlabel=f"{measure_label(relevance)} (more relevant to the right)",
        ylabel=f"{measure_label(fairness)} (fairer at the top)",
    )
    ranges = [Patch(color="#555555", label="Range of rival epochs", **_RANGE)] if rivals else []
    return [rings, *ranges]
