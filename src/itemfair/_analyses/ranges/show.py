"""The brackets, and the scaled scores."""

from itemfair._report import latex
from itemfair._report.latex import escape, measure_label, number, tabular
from itemfair._report.numbers import brief, span
from itemfair._report.outline import Outline, Results, Table


def tables(study: Outline) -> dict[str, Table]:
    return {"ranges": Table(_ranges), **study.each("scaled", _scaled)}


def _ranges(results: Results) -> str:
    rows = []
    for row in results.table("ranges").itertuples():
        ends = (row.unfairest, row.fairest_low, row.fairest_high, row.width)
        cells = [number(brief(end)) for end in ends]
        rows.append([escape(row.dataset), measure_label(row.measure), *cells])
    header = ["Dataset", "Measure", "Unfairest", "Fairest, at least", "at most", "Width"]
    return tabular("llrrrr", header, rows)


def _scaled(results: Results, dataset: str) -> str:
    scaled = results.wide("scaled", dataset)
    return latex.score_table(scaled[[name for name in scaled if not name.endswith("_width")]])


def finding(results: Results, dataset: str) -> str:
    gini = results.table("ranges", dataset).set_index("measure").loc["Gini-w_ori"]
    low, high = brief(gini.fairest_low), brief(gini.fairest_high)
    fairest = f"is {low}" if low == high else f"lies between {low} and {high}"
    raw, scaled = results.wide("scores", dataset), results.wide("scaled", dataset)
    return (
        f"On {dataset}, the fairest Gini-w {fairest}. The models' AI-D of "
        f"{span(raw['AI-D_ori'], '.6f')} becomes {span(scaled['AI-D_scaled'])} on its range."
    )
