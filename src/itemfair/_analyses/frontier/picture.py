"""Frontiers with runs on them: for the report and for `itemfair frontier`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from itemfair._measures.table import BY_NAME
from itemfair._report.style import WIDTH, Canvas, legend_entry, literal, look, measure_label

_GREY = "#555555"
_LINE: Any = {"color": _GREY, "linewidth": 1.0}
_PROVED: Any = {"color": _GREY, "marker": "o", "markersize": 2.5, "linestyle": ""}
_REACHED: Any = _PROVED | {"markerfacecolor": "white", "markeredgewidth": 0.6, "markersize": 3}
_REFERENCE: Any = {"color": "#B00020", "marker": "*", "markersize": 9, "linestyle": ""}
_STEP: Any = {"markersize": 3.5, "markerfacecolor": "white", "linestyle": "-", "linewidth": 0.8}
_LEGEND_COLUMNS = 6
_NARROW = 0.03  # the ticks of a narrower range have too many digits to fit side by side


@dataclass(frozen=True)
class Plane:
    """One pair of measures. Both tables have the columns relevance and fairness."""

    relevance: str
    fairness: str
    frontier: pd.DataFrame  # and proved
    places: pd.DataFrame  # and run and strength: 0 for the run itself, and then rising
    reference: tuple[float, float] | None


def draw_frontiers(canvas: Canvas, planes: Sequence[Plane]) -> None:
    """A row for each plane. Runs lie far from the frontier, so each also has a panel of its own."""
    runs = list(dict.fromkeys(planes[0].places["run"]))
    views = [("Runs and frontier", True, True), ("The runs", True, False)]
    views += [("The frontier", False, True)]
    if not runs or planes[0].frontier.empty:
        views = [views[1 if runs else 2]]
    handles = _legend(planes, runs)
    longest = max(len(handle.get_label()) for handle in handles)
    lines = math.ceil(len(handles) / max(1, min(_LEGEND_COLUMNS, 120 // (longest + 7))))
    columns, legend = math.ceil(len(handles) / lines), 0.16 * lines + 0.15
    shape = (len(planes), len(views)) if len(views) > 1 else (1, len(planes))
    canvas.set_size_inches(WIDTH, (1.85 if len(views) > 1 else 3) * shape[0] + legend)
    axes = iter(canvas.subplots(*shape, squeeze=False).flat)
    for plane in planes:
        for place, (title, with_runs, with_frontier) in enumerate(views):
            axis = next(axes)
            if with_frontier:
                _draw_frontier(axis, plane, with_points=not with_runs)
            if with_runs:
                _draw_runs(axis, plane, runs, alone=not with_frontier)
            axis.margins(0.08)
            axis.locator_params(nbins=5)
            if np.ptp(axis.get_xlim()) < _NARROW:
                axis.locator_params(axis="x", nbins=3)
            axis.ticklabel_format(useOffset=False)
            axis.set(title=title, xlabel=measure_label(plane.relevance))
            if not place:
                axis.set_ylabel(f"{measure_label(plane.fairness)} (fairer at the top)")
            if not BY_NAME[plane.fairness].higher_is_better:
                axis.invert_yaxis()
    canvas.legend(handles=handles, loc="outside lower center", ncols=columns, columnspacing=1.2)


def _draw_frontier(axis: Any, plane: Plane, with_points: bool) -> None:
    points = plane.frontier
    axis.plot(points["relevance"], points["fairness"], **_LINE)
    for proved, style in ((True, _PROVED), (False, _REACHED)) if with_points else ():
        marked = points[points["proved"] == proved]
        axis.plot(marked["relevance"], marked["fairness"], **style)
    axis.plot(*plane.reference or (), **_REFERENCE)


def _draw_runs(axis: Any, plane: Plane, runs: Sequence[str], alone: bool) -> None:
    for place, run in enumerate(runs):
        path = plane.places.loc[plane.places["run"] == run, ["relevance", "fairness"]].to_numpy()
        axis.plot(*path.T, **look(place) | _STEP | ({} if alone else {"marker": ""}))
        axis.plot(*path[0], markersize=5, zorder=3, **look(place))
        if plane.reference and not alone:
            way = zip(path[0], plane.reference, strict=True)
            axis.plot(*way, color="#bbbbbb", linewidth=0.5, linestyle=":", zorder=1)


def _legend(planes: Sequence[Plane], runs: Sequence[str]) -> list[Any]:
    entries = [(literal(run), look(place) | {"linestyle": ""}) for place, run in enumerate(runs)]
    if (planes[0].places["strength"] > 0).any():
        entries.append(("Re-ranked", _STEP | {"color": _GREY, "marker": "s"}))
    proofs = {proved for plane in planes for proved in plane.frontier["proved"]}
    entries += [("Proved best", _PROVED | {"linestyle": "-"})] * (True in proofs)
    entries += [("Reached", _REACHED | {"linestyle": "-"})] * (False in proofs)
    entries += [("DPFR's target", _REFERENCE)] * bool(proofs)
    return [legend_entry(label, **style) for label, style in entries]
