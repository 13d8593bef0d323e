"""Tables for a person at a terminal."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from itemfair._measures.bounds import Bound
from itemfair._measures.standings import best_runs
from itemfair._measures.table import BY_NAME
from itemfair._report.numbers import alike, brief


def _label(name: str) -> str:
    return f"{'↑' if BY_NAME[name].higher_is_better else '↓'} {name}"


def aligned(rows: Sequence[Sequence[str]], last_is_text: bool = False) -> str:
    """The first column to the left, and numbers to the right. An empty row is a blank line."""
    widths = [max(len(row[place]) for row in rows if row) for place in range(len(rows[0]))]
    left = {0, len(widths) - 1} if last_is_text else {0}
    return "".join(
        "  ".join(
            cell.ljust(widths[place]) if place in left else cell.rjust(widths[place])
            for place, cell in enumerate(row)
        ).rstrip()
        + "\n"
        for row in rows
    )


def _achievable(bounds: Sequence[Mapping[str, Bound]], name: str) -> str:
    """From unfairest to fairest. Runs with lists of other lengths widen it to cover them all."""
    found = [ends[name] for ends in bounds if name in ends]
    if not found or not name.endswith("_ori") or any(math.isnan(b.fairest) for b in found):
        return ""
    sign = BY_NAME[name].sign
    unfairest = min(found, key=lambda bound: sign * bound.unfairest)
    fairest = max(found, key=lambda bound: sign * bound.fairest)
    start = brief(unfairest.unfairest) + ("" if unfairest.unfairest_exact else "?")
    end = brief(fairest.fairest) + ("" if fairest.fairest_exact else "?")
    return f"always {start}" if start == end else f"{start} to {end}"


def score_table(scores: pd.DataFrame, k: int, bounds: Sequence[Mapping[str, Bound]]) -> str:
    """`scores` is runs x measures, and `bounds` has an entry for each profile of list lengths."""
    rows = [[f"k = {k}", *(f"{run} " for run in scores.index), "achievable, unfairest to fairest"]]
    family = BY_NAME[scores.columns[0]].family
    for name in scores:
        if BY_NAME[name].family != family:
            family = BY_NAME[name].family
            rows.append([])
        best = best_runs(scores[name], name)
        marked = best if len(best) < len(scores) and not name.endswith("_width") else []
        cells = zip(scores.index, alike(scores[name]), strict=True)
        texts = [text + ("*" if run in marked else " ") for run, text in cells]
        rows.append([_label(name), *texts, _achievable(bounds, name)])
    return aligned(rows, last_is_text=True)


def comparison_table(tests: pd.DataFrame, level: float) -> str:
    """One pair of runs at one cut-off."""
    first = tests.iloc[0]
    rows = [[f"k = {first.k}", first.run_a, first.run_b, "difference", "p", "p_bh "]]
    for test in tests.itertuples():
        values = alike([test.value_a, test.value_b])
        p, p_bh = ("n/a" if math.isnan(x) else f"{x:.4f}" for x in (test.p, test.p_bh))
        mark = "*" if test.p_bh < level else " "
        rows.append([_label(test.measure), *values, brief(test.difference), p, p_bh + mark])
    return aligned(rows)


def frontier_table(points: pd.DataFrame, k: int, relevance: str, fairness: str) -> str:
    header = [f"frontier at k = {k}", _label(relevance), _label(fairness), "proved best"]
    ends = {len(points) - 1: "fairest", 0: "most relevant" if len(points) > 1 else "best on both"}
    cells = zip(
        alike(points["relevance"]), alike(points["fairness"]), points["proved"], strict=True
    )
    rows = [[ends.get(at, ""), x, y, "yes" if z else "no"] for at, (x, y, z) in enumerate(cells)]
    return aligned([header, *rows], last_is_text=True)


def dpfr_table(
    runs: pd.DataFrame, balance: float, target: tuple[float, float], relevance: str, fairness: str
) -> str:
    """The runs under the place on the frontier that their distance is measured to."""
    columns = [
        [f"balance {balance:g}", "(the target)", *runs["run"]],
        [_label(relevance), *alike([target[0], *runs["relevance"]])],
        [_label(fairness), *alike([target[1], *runs["fairness"]])],
        ["↓ DPFR", "", *alike(runs["dpfr"])],
    ]
    return aligned(list(zip(*columns[: 4 if len(runs) else 3], strict=True)))
