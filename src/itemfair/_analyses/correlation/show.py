"""The matrix of Kendall's tau, and what is significant in it."""

from typing import Any

import numpy as np

from itemfair._analyses.correlation.compute import MOST_ENUMERATED, smallest_exact_p
from itemfair._errors import counted
from itemfair._measures.multiple_tests import LEVEL
from itemfair._measures.table import MEASURES, RELEVANCE
from itemfair._report.numbers import joined, span
from itemfair._report.outline import Canvas, Figure, Outline, Results
from itemfair._report.style import WIDTH, measure_label

_METHODS = {"bh": "Benjamini-Hochberg", "holm": "Holm", "bonferroni": "Bonferroni"}
_MOST_NAMED = 5


def figures(study: Outline) -> list[Figure]:
    compared = [dataset for dataset, models in study.models.items() if len(models) > 1]
    return [Figure("correlation", d, "Correlation between measures", _draw) for d in compared]


def _draw(canvas: Canvas, results: Results, dataset: str) -> None:
    axis, tests = canvas.subplots(), results.table("correlations", dataset)
    if tests.empty:
        canvas.set_size_inches(WIDTH, 0.6)
        axis.text(0.5, 0.5, "No two measures tell these models apart.", ha="center")
        axis.set_axis_off()
        return
    canvas.set_size_inches(WIDTH, 3.9)
    tested = {*tests["measure_a"], *tests["measure_b"]}
    names = [measure.name for measure in MEASURES if measure.name in tested]
    taus = np.full((len(names) - 1,) * 2, np.nan)
    for test in tests.itertuples():
        row, column = names.index(test.measure_b) - 1, names.index(test.measure_a)
        taus[row, column] = test.tau
        text = f"{test.tau:.2f}".replace("0.", ".").replace("1.00", "1").replace("-", "\u2212")
        text += "*" if test.p_bh < LEVEL else ""
        colour = "white" if abs(test.tau) > 0.65 else "black"
        axis.text(column + 0.5, row + 0.55, text, color=colour, size=7, ha="center", va="center")
    cells = axis.pcolormesh(taus, cmap="RdBu", vmin=-1, vmax=1, edgecolors="white", linewidth=0.4)
    centres, labels = np.arange(len(taus)) + 0.5, [measure_label(name) for name in names]
    axis.set_xticks(centres, labels[:-1], rotation=45, ha="right", rotation_mode="anchor")
    axis.set_yticks(centres, labels[1:])
    axis.invert_yaxis()
    axis.grid(False)
    axis.tick_params(length=0)
    axis.spines[:].set_visible(False)
    scale = axis.inset_axes((0.6, 0.88, 0.38, 0.04))
    bar: Any = canvas.colorbar(cells, scale, orientation="horizontal", ticks=[-1, -0.5, 0, 0.5, 1])
    bar.set_label("Kendall's τ")
    bar.solids.set_rasterized(False)
    bar.solids.set_edgecolor("face")


def finding(results: Results, dataset: str) -> str:
    tests = results.table("correlations", dataset)
    if tests.empty:
        return f"On {dataset}, no two measures tell the models apart."
    scores = results.wide("scores", dataset)
    relevant = tests["measure_a"].isin(RELEVANCE).astype(int) + tests["measure_b"].isin(RELEVANCE)
    groups = {2: "among relevance measures", 0: "among fairness measures", 1: "across the two"}
    spans = [
        f"{span(tests['tau'][relevant == count], '.2f')} {where}"
        for count, where in groups.items()
        if (relevant == count).any()
    ]
    passed = (tests[["p_bh", "p_holm", "p_bonferroni"]] < LEVEL).sum()
    text = (
        f"On {dataset}, tau is {joined(spans)}. Of {counted(len(tests), 'pair')}, the number "
        f"significant is {passed.p_bh} under Benjamini-Hochberg, {passed.p_holm} under Holm "
        f"and {passed.p_bonferroni} under Bonferroni."
    )
    floor = smallest_exact_p(len(scores))
    if floor * len(tests) >= LEVEL and not passed.p_holm:
        text += (
            f" The last two say nothing about the measures: with {len(scores)} models the "
            f"smallest exact p-value is {floor:.2g}, which {len(tests)} tests raise to "
            f"{min(1, floor * len(tests)):.2g}, so no result could be significant."
        )
    if left_out := [x for x in scores if x not in {*tests["measure_a"], *tests["measure_b"]}]:
        text += f" Left out as undefined or constant: {joined(left_out)}."
    return f"{text} {_exact_verdicts(results, dataset)}"


def _exact_verdicts(results: Results, dataset: str) -> str:
    tests, exact = (results.table(x, dataset) for x in ("correlations", "correlations_exact"))
    if exact["p_exact"].isna().any():
        return f"The rankings have ties, and over {MOST_ENUMERATED} models have no exact p-values."
    sentences = []
    for key, method in _METHODS.items():
        before, after = tests[f"p_{key}"] < LEVEL, exact[f"p_exact_{key}"] < LEVEL
        for changed, how in ((before & ~after, "no longer"), (after & ~before, "also")):
            pairs = [f"{x.measure_a} with {x.measure_b}" for x in tests[changed].itertuples()]
            if len(pairs) > _MOST_NAMED:
                pairs[_MOST_NAMED - 1 :] = [f"{len(pairs) - _MOST_NAMED + 1} more"]
            if pairs:
                sentences.append(
                    f"With exact p-values, {counted(changed.sum(), 'pair')} would {how} be "
                    f"significant under {method}: {joined(pairs)}."
                )
    return " ".join(sentences) or "Exact p-values give the same verdicts."
