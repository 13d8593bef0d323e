"""The measures' known limitations, and their bounds on each dataset."""

import pandas as pd

from itemfair._measures.table import BY_NAME, FAIRNESS
from itemfair._report.latex import measure_label, number, tabular
from itemfair._report.numbers import brief
from itemfair._report.outline import Outline, Results, Table

_CORRECTED, _OPEN, _OTHER = r"$\bullet$", r"$\circ$", r"$\diamond$"
_COUNTED = ["Jain", "QF", "Ent", "FSat", "Gini"]
# The paper's analysis, by limitation: which measures have it, and what became of it.
_LIMITATIONS = {
    "Unfairest end needs impossible lists": dict.fromkeys([*_COUNTED, "Gini-w"], _CORRECTED),
    "Fairest end missed: too few slots": dict.fromkeys([*_COUNTED, "Gini-w"], _CORRECTED)
    | dict.fromkeys(["II-D", "AI-D"], _OPEN),
    "Fairest end missed: slots split unevenly": dict.fromkeys(["Jain", "Ent", "Gini"], _CORRECTED)
    | dict.fromkeys(["Gini-w", "II-D", "AI-D"], _OPEN),
    "No known formula for an end": dict.fromkeys(["Gini-w", "VoCD", "II-D", "AI-D"], _OPEN),
    "Blind to how often an item appears": {"QF": _OTHER},
    "Undefined if an item never appears": {"Ent": _CORRECTED},
    "Always fair when $km < n$": {"FSat": _OPEN},
    "Depends on the item embeddings": {"VoCD": _OPEN},
}


def tables(study: Outline) -> dict[str, Table]:
    return {"limitations": Table(_limitations, reads=[]), **study.each("bounds", _bounds)}


def _limitations(results: Results) -> str:
    labels = list(dict.fromkeys(BY_NAME[name].label for name in FAIRNESS))
    rows = [[text, *(marks.get(x, "") for x in labels)] for text, marks in _LIMITATIONS.items()]
    return tabular("l" + "c" * len(labels), ["Limitation", *labels], rows)


def _bounds(results: Results, dataset: str) -> str:
    bounds = results.table("bounds", dataset).set_index("measure")

    def ends(name: str) -> list[str]:
        if name not in bounds.index:
            return ["", ""]
        row, higher = bounds.loc[name], BY_NAME[name].higher_is_better
        signs = (r"$\geq$ ", r"$\leq$ ") if higher else (r"$\leq$ ", r"$\geq$ ")
        return [
            ("" if row[f"{end}_exact"] or pd.isna(row[end]) else sign) + number(brief(row[end]))
            for end, sign in zip(("unfairest", "fairest"), signs, strict=True)
        ]

    rows = [
        [measure_label(name).partition("$_")[0], *ends(name), *ends(name.replace("_ori", "_our"))]
        for name in bounds.index
        if name.endswith("_ori")
    ]
    groups = r"& \multicolumn{2}{c}{Original} & \multicolumn{2}{c}{Corrected} \\"
    groups += r" \cmidrule(lr){2-3} \cmidrule(l){4-5}"
    return tabular("lrrrr", ["Measure", *["Unfairest", "Fairest"] * 2], rows, above=groups)
