"""The report's tables, each a bare tabular that any document can input."""

import json
from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import pandas as pd

from itemfair._measures.table import BY_NAME, FAIRNESS
from itemfair._report import latex
from itemfair._report.latex import (
    RULE,
    escape,
    measure_label,
    number,
    prose,
    ragged,
    tabular,
    wrapped,
)
from itemfair._report.numbers import alike, brief
from itemfair._report.results import Results

_Rows = list[Sequence[str] | str]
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
_HEADLINE = [
    "NDCG",
    "Jain_our",
    "QF_our",
    "Ent_our",
    "FSat_our",
    "Gini_our",
    "Gini-w_our",
    "VoCD_ori",
]


def _value(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return f"{value:.10f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)


def _whole(value: Any) -> str:
    return "" if pd.isna(value) else f"{int(value):,}"


def _percent(share: float) -> str:
    return "n/a" if pd.isna(share) else rf"{100 * share:.1f}\%"


def _stacked(above: str, below: str) -> str:
    return rf"\begin{{tabular}}[t]{{@{{}}r@{{}}}}{above}\\[-3pt]{below}\\[2pt]\end{{tabular}}"


class Tables:
    """Each public method but `make` is a kind of table."""

    def __init__(
        self, results: Results, config: Mapping[str, Any], published_counts: Mapping[str, Any]
    ) -> None:
        self._results, self._config, self._published = results, config, published_counts

    def make(self, kind: str, dataset: str | None) -> str:
        return str(getattr(self, kind)(*([dataset] if dataset else [])))

    def datasets(self) -> str:
        rows: _Rows = []
        for stage, group in self._results.table("datasets").groupby("stage", sort=False):
            rows += [RULE] if rows else []
            for row in group.itertuples():
                counts, paper = (
                    [row.users, row.items, row.interactions],
                    self._published[row.dataset],
                )
                verdict = (
                    "not used"
                    if not paper
                    else "same"
                    if paper[stage] == counts
                    else r"\textbf{differs}"
                )
                sparsity = rf"{100 * row.sparsity:.4f}\%"
                rows.append([escape(row.dataset), stage, *map(_whole, counts), sparsity, verdict])
        header = ["Dataset", "Stage", "Users", "Items", "Interactions", "Sparsity", "In the paper"]
        return tabular("llrrrrl", header, rows)

    def limitations(self) -> str:
        labels = list(dict.fromkeys(BY_NAME[name].label for name in FAIRNESS))
        rows = [[text, *(marks.get(x, "") for x in labels)] for text, marks in _LIMITATIONS.items()]
        return tabular("l" + "c" * len(labels), ["Limitation", *labels], rows)

    def search_spaces(self) -> str:
        rows: _Rows = []
        for model, entry in self._config["model_catalogue"].items():
            grid = entry.get("grid", {})
            rows += [r"\addlinespace"] if rows and grid else []
            first = [escape(model), _whole(prod(map(len, grid.values())))]
            for key, values in grid.items():
                rows.append([*first, escape(key), ragged(escape(", ".join(map(_value, values))))])
                first = ["", ""]
        header = ["Model", "Points", "Hyperparameter", "Values"]
        return tabular("lrl" + wrapped(0.55), header, rows)

    def hyperparameters(self, dataset: str) -> str:
        training = self._results.table("training", dataset).drop_duplicates("model")
        trials = self._results.table("search", dataset).groupby("model").size()
        rows = []
        for row in training.itertuples():
            values = json.loads(row.hyperparameters).items()
            text = ", ".join(rf"\mbox{{{escape(f'{key}: {_value(x)}')}}}" for key, x in values)
            tried = [_whole(trials.get(row.model))] if len(trials) else []
            epochs = [_whole(row.best_epoch or None), _whole(row.epochs or None)]
            rows.append(
                [
                    escape(row.model),
                    ragged(text or "none"),
                    *tried,
                    *epochs,
                    f"{row.valid_ndcg:.4f}",
                ]
            )
        header = [
            "Model",
            "Hyperparameters",
            *(["Trials"] if len(trials) else []),
            "Kept",
            "Epochs",
            "NDCG",
        ]
        return tabular("l" + wrapped(0.5) + "r" * (len(header) - 2), header, rows)

    def bounds(self, dataset: str) -> str:
        bounds = self._results.table("bounds", dataset).set_index("measure")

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
            [
                measure_label(name).partition("$_")[0],
                *ends(name),
                *ends(name.replace("_ori", "_our")),
            ]
            for name in bounds.index
            if name.endswith("_ori")
        ]
        groups = r"& \multicolumn{2}{c}{Original} & \multicolumn{2}{c}{Corrected} \\"
        groups += r" \cmidrule(lr){2-3} \cmidrule(l){4-5}"
        return tabular("lrrrr", ["Measure", *["Unfairest", "Fairest"] * 2], rows, above=groups)

    def scores(self, dataset: str) -> str:
        scores = self._results.wide("scores", dataset)
        return latex.score_table(scores, self._results.level_with_best(dataset))

    def reproduction(self, dataset: str) -> str:
        ours, theirs = (
            self._results.wide("reproduction", dataset, x) for x in ("value", "published")
        )
        rows: _Rows = []
        for name in ours:
            # The paper prints six decimals, so both are shown alike and to no more than that.
            decimals = 6 if ours[name].max() < 0.01 else 4
            for label, source, table in (
                (measure_label(name), "this run", ours),
                ("", "paper", theirs),
            ):
                cells = ["n/a" if pd.isna(x) else number(f"{x:.{decimals}f}") for x in table[name]]
                rows.append([label, source, *cells])
            rows.append(r"\addlinespace[2pt]")
        return tabular("ll" + "r" * len(ours), ["Measure", "", *map(escape, ours.index)], rows[:-1])

    def claims(self, dataset: str) -> str:
        rows: _Rows = []
        for row in self._results.table("claims", dataset).itertuples():
            cells = [ragged(prose(row.claim)), row.verdict, ragged(prose(row.evidence))]
            rows += [cells, r"\addlinespace[3pt]"]
        columns = wrapped(0.4) + "l" + wrapped(0.4)
        return tabular(columns, ["Claim", "Verdict", "Evidence"], rows[:-1])

    def ties(self, dataset: str) -> str:
        shown = ["NDCG", "QF_our", "Gini_our"]
        rows = []
        for model, group in self._results.table("ties", dataset).groupby("model", sort=False):
            ties = group.set_index("measure")
            shares = ties[["tied_share", "cutoff_share"]].iloc[0]
            scores = ties.loc[shown, ["value", "value_random"]].to_numpy().ravel()
            cells = ["n/a" if pd.isna(value) else f"{value:.4f}" for value in scores]
            rows.append([escape(model), *map(_percent, shares), *cells])
        pairs = [title for name in shown for title in (measure_label(name), "random")]
        return tabular("lrr" + "rr" * len(shown), ["Model", "Tied", "At cut-off", *pairs], rows)

    def ranges(self) -> str:
        rows = [
            [escape(row.dataset), measure_label(row.measure)]
            + [
                number(brief(x))
                for x in (row.unfairest, row.fairest_low, row.fairest_high, row.width)
            ]
            for row in self._results.table("ranges").itertuples()
        ]
        header = ["Dataset", "Measure", "Unfairest", "Fairest, at least", "at most", "Width"]
        return tabular("llrrrr", header, rows)

    def scaled(self, dataset: str) -> str:
        scaled = self._results.wide("scaled", dataset)
        return latex.score_table(scaled[[name for name in scaled if not name.endswith("_width")]])

    def seeds(self, dataset: str) -> str:
        means, spreads = (self._results.wide("seed_spread", dataset, x) for x in ("mean", "std"))
        cells = {}
        for name in [*_HEADLINE, "AI-D_ori"]:
            texts = alike(means[name])
            decimals = max(len(text.partition(".")[2]) for text in texts)
            cells[name] = [
                _stacked(number(text), rf"\scriptsize$\pm${spread:.{decimals}f}")
                if pd.notna(spread)
                else text
                for text, spread in zip(texts, spreads[name], strict=True)
            ]
        return latex.measure_table(list(means.index), cells)

    def stability(self, dataset: str) -> str:
        rows = []
        for row in self._results.table("seed_stability", dataset).dropna().itertuples():
            taus = [number(f"{tau:.2f}") for tau in (row.tau_mean, row.tau_min)]
            wins = f"{round(row.same_best * row.seeds)} of {row.seeds}"
            rows.append([measure_label(row.measure), *taus, wins])
        half = (len(rows) + 1) // 2
        paired = [a + b for a, b in zip(rows[:half], [*rows[half:], [""] * 4], strict=False)]
        header = ["Measure", r"Mean $\tau$", "Lowest", "Same best"]
        return tabular(r"lrrr@{\qquad}lrrr", header * 2, paired)
