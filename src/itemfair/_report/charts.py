"""Line charts of many measures, which stay legible where the lines coincide."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from itemfair._measures.table import BY_NAME, FAIRNESS, RELEVANCE
from itemfair._report.style import (
    WIDTH,
    Canvas,
    legend_entry,
    look,
    measure_label,
    show_powers_of_ten,
)

_DISPARITIES = ["II-D_ori", "AI-D_ori"]
HIGHER = [name for name in FAIRNESS if BY_NAME[name].higher_is_better]
LOWER = [name for name in FAIRNESS if name not in HIGHER + _DISPARITIES]
_PANELS = {
    "Relevance": RELEVANCE,
    "Fairness, higher is fairer": HIGHER,
    "Fairness, lower is fairer": LOWER,
    "Disparity, lower is fairer": _DISPARITIES,
}
_OVERLAP = 0.025  # of a panel's range: lines this near for most of their length hide each other


def _overlapping(heights: pd.DataFrame, near: float) -> list[list[str]]:
    """The measures, in groups whose lines cover each other."""
    groups: list[list[str]] = []
    for name in heights:
        for group in groups:
            if ((heights[name] - heights[group[0]]).abs() <= near).mean() > 0.5:
                group.append(name)
                break
        else:
            groups.append([name])
    return groups


def lines(axis: Any, wide: pd.DataFrame, measures: Sequence[str]) -> dict[str, Any]:
    """Draw a line for each measure, and return its legend entry.

    Where lines cover each other, their markers take turns.
    """
    labels = list(dict.fromkeys(BY_NAME[name].label for name in measures))
    shown = [name for name in measures if name in wide and wide[name].notna().any()]
    steps, scale = np.arange(len(wide)), axis.yaxis.get_transform()
    heights = pd.DataFrame({name: scale.transform(wide[name].to_numpy()) for name in shown})
    handles = {}
    near = _OVERLAP * (heights.max().max() - heights.min().min())
    for group in _overlapping(heights, near):
        spacing = 1 if 2 * len(group) <= len(steps) + 1 else 0.5
        for turn, name in enumerate(group):
            measure = BY_NAME[name]
            style = look(labels.index(measure.label))
            if measure.variant:
                is_original = measure.variant == "ori"
                style["linestyle"] = "--" if is_original else "-"
                style["markerfacecolor"] = "white" if is_original else style["color"]
            handles[name] = legend_entry(measure_label(name), **style)
            axis.plot(steps, wide[name], **style | {"marker": ""})
            marks = np.arange(turn * spacing, steps[-1] + spacing / 2, len(group) * spacing)
            others = heights.drop(columns=name).sub(heights[name], axis=0).abs()
            marks = np.append(marks, steps[~(others <= near).any(axis=1)])
            marked = scale.inverted().transform(np.interp(marks, steps, heights[name]))
            axis.plot(marks, marked, zorder=3, **style | {"linestyle": ""})
    every = 2 if len(wide) > 8 else 1
    axis.set_xticks(steps[::every], [str(label) for label in wide.index[::every]])
    if axis.get_yscale() == "linear":
        show_powers_of_ten(axis.yaxis)
    return {name: handles[name] for name in shown}


def all_measures(canvas: Canvas, wide: pd.DataFrame, x_label: str) -> None:
    canvas.set_size_inches(WIDTH, 3.9)
    for axis, (title, measures) in zip(canvas.subplots(2, 2).flat, _PANELS.items(), strict=True):
        handles = list(lines(axis, wide, measures).values())
        axis.set(title=title, xlabel=x_label)
        axis.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.3)
