"""How far the scores are from the published ones."""

import math
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from itemfair._analyses.reproduction.compute import TABLES
from itemfair._measures.table import FAIRNESS
from itemfair._report import style
from itemfair._report.findings import EXACT
from itemfair._report.latex import RULE, Rows, escape, measure_label, number, tabular, whole
from itemfair._report.numbers import joined
from itemfair._report.outline import Canvas, Figure, Outline, Results, Table
from itemfair._report.style import WIDTH, literal, look

MORE_SEEDS = "'seeds=[2020,1,2,3,4]'"


def tables(study: Outline) -> dict[str, Table]:
    several = study.published if len(study.config["seeds"]) > 1 else []
    with_networks = [x for x in several if set(study.models[x]) & set(study.networks)]
    beside = study.each("reproduction", _beside, study.published, [*TABLES, "training"])
    verdicts = {"reproduction_verdicts": Table(_verdicts)} if study.published else {}
    taus = study.each("reproduction_taus", _taus, study.published)
    return verdicts | beside | taus | study.each("reproduction_seeds", _ranges, with_networks)


def figures(study: Outline) -> list[Figure]:
    title = "Differences from the published scores"
    return [Figure("reproduction", dataset, title, _draw) for dataset in study.published]


def _verdicts(results: Results) -> str:
    rows: Rows = []
    width = 10 if has_rivals(results) else 8
    for dataset, models in results.table("reproduction_verdicts").groupby("dataset", sort=False):
        rows += [RULE] if rows else []
        for place, row in enumerate(models.itertuples()):
            is_exact = row.matched == row.scores
            difference = [_difference(row), measure_label(row.measure)]
            rival = _nearest_rival(results, row)
            epoch = "" if pd.isna(row.best_epoch) else whole(int(row.best_epoch))
            cells = [
                "" if place else escape(dataset),
                escape(row.model) + r"$^\dagger$" * row.min_epochs_inferred,
                row.verdict,
                f"{row.matched} of {row.scores}",
                *(["", ""] if is_exact else difference),
                epoch,
                "yes" if row.replayed else "no",
                *([str(rival.epoch), _difference(rival)] if rival else ["", ""]),
            ]
            rows.append(cells[:width])
    header = ["Dataset", "Model", "Verdict", "Matched", "Difference", "in"]
    header += ["Kept", "Replayed", "Rival", "Difference"]
    return tabular("lllrrlrlrr"[:width], header[:width], rows)


def _difference(row: Any) -> str:
    return number(f"{row.largest_difference:.6f}")


def _nearest_rival(results: Results, verdict: Any) -> Any:
    """The row of the rival that is nearest to the paper, unless the kept epoch matches."""
    rivals = results.table("reproduction_rivals", verdict.dataset)
    rows = rivals[rivals["model"] == verdict.model].itertuples()
    return next(rows, None) if verdict.matched < verdict.scores else None


def has_rivals(results: Results) -> bool:
    verdicts = results.table("reproduction_verdicts").itertuples()
    return any(_nearest_rival(results, verdict) for verdict in verdicts)


def floor_caption(results: Results) -> str:
    verdicts = results.table("reproduction_verdicts")
    return "".join(
        rf" $\dagger$: held to at least {row.min_epochs} epochs, a floor that is inferred from the "
        "published scores. Validation still picks the epoch."
        for row in verdicts.itertuples()
        if row.min_epochs_inferred
    )


def _beside(results: Results, dataset: str) -> str:
    """To the six decimals that the paper prints."""
    ours, theirs = (results.wide("reproduction", dataset, x) for x in ("value", "published"))
    rows: Rows = []
    for name in ours:
        for *labels, table in ((measure_label(name), "here", ours), ("", "paper", theirs)):
            cells = ["n/a" if pd.isna(x) else number(f"{x:.6f}") for x in table[name]]
            rows.append([*labels, *cells])
        rows.append(r"\addlinespace[2pt]")
    undecided = _undecided(results, dataset)
    header = [escape(model) + r"$^\ddagger$" * (model in undecided) for model in ours.index]
    return tabular("ll" + "r" * len(ours), ["Measure", "", *header], rows[:-1])


def _ranges(results: Results, dataset: str) -> str:
    spread = results.table("reproduction_seeds", dataset)
    models, rows = list(spread["model"].unique()), []
    for name, group in spread.groupby("measure", sort=False):
        form, cells = ".6f" if group["max"].max() < 0.01 else ".4f", {}
        for row in group.itertuples():
            paper, low, high = (number(format(x, form)) for x in (row.published, row.min, row.max))
            cells[row.model] = [paper if row.inside else rf"\textbf{{{paper}}}", f"{low}--{high}"]
        found = [cell for model in models for cell in cells.get(model, ["n/a"] * 2)]
        rows.append([measure_label(name), *found])
    above = "".join(rf"& \multicolumn{{2}}{{c}}{{{escape(model)}}} " for model in models) + r"\\"
    header = ["Measure", *["paper", "seeds"] * len(models)]
    return tabular("l" + r"r@{\ \ }c" * len(models), header, rows, above)


def _with_other_draws(results: Results, dataset: str | None = None) -> list[str]:
    """The published networks that are not replayed."""
    verdicts = results.table("reproduction_verdicts", dataset)
    networks = verdicts.dropna(subset="best_epoch")
    return [row.model for row in networks.itertuples() if not row.replayed]


def has_other_draws(results: Results) -> bool:
    return bool(_with_other_draws(results))


def _undecided(results: Results, dataset: str) -> list[str]:
    """Those of them that have one seed here."""
    seeds = results.table("training", dataset).groupby("model")["seed"].nunique()
    return [model for model in _with_other_draws(results, dataset) if seeds[model] == 1]


def _matched(results: Results, dataset: str | None = None) -> str:
    verdicts = results.table("reproduction_verdicts", dataset)
    return f"{verdicts['matched'].sum()} of {verdicts['scores'].sum()}"


def headline(results: Results, study: Outline) -> list[str]:
    compared = results.table("reproduction_verdicts")["dataset"].unique()
    if not len(compared):
        return []
    return [f"{_matched(results)} scores on {joined(compared)} match the paper to six decimals."]


def _draw(canvas: Canvas, results: Results, dataset: str) -> None:
    canvas.set_size_inches(WIDTH, 2.7)
    axis = canvas.subplots()
    differences = results.wide("reproduction", dataset, "difference").dropna(axis=1, how="all")
    steps = np.arange(differences.shape[1])
    axis.axhline(0, color="#777777", linewidth=0.7)
    for place, (model, row) in enumerate(differences.iterrows()):
        shift = 0.1 * (place - (len(differences) - 1) / 2)
        marks = look(place) | {"linestyle": "", "markersize": 3.4}
        axis.plot(steps + shift, row, label=literal(model), **marks)
    labels = [style.measure_label(name) for name in differences]
    axis.set_xticks(steps, labels, rotation=45, ha="right", rotation_mode="anchor")
    axis.set_ylabel("Here, less published")
    axis.margins(x=0.02)
    canvas.legend(loc="outside upper center", ncols=len(differences), columnspacing=1)


def finding(results: Results, dataset: str) -> str:
    rows = results.table("reproduction", dataset).dropna()
    sentences = []
    for what, names in {"NDCG": ["NDCG"], "a fairness score": FAIRNESS}.items():
        part = rows[rows["measure"].isin(names)]
        worst = part.loc[part["difference"].abs().idxmax()]
        where = worst.model if what == "NDCG" else f"{worst.model}, {worst.measure}"
        sentences.append(f"in {what} is {abs(worst.difference):.6f} ({where})")
    matched, near = _matched(results, dataset), (rows["difference"].abs() <= 0.01).sum()
    return (
        f"On {dataset}, {matched} scores match the published ones to six decimals, and {near} are "
        "within 0.01. "
        f"The largest difference {sentences[0]}, and the largest {sentences[1]}."
        + _agreement(results, dataset)
        + _noise(results, dataset)
    )


def _differing_tests(results: Results, dataset: str) -> pd.DataFrame:
    tests = results.table("reproduction_correlations", dataset)
    has_tau = (tests["tau"] - tests["published_tau"]).abs() < EXACT
    has_mark = tests["significant"] == tests["published_significant"]
    return tests.assign(has_tau=has_tau, has_mark=has_mark)[~(has_tau & has_mark)]


def _agreement(results: Results, dataset: str) -> str:
    tests = len(results.table("reproduction_correlations", dataset))
    taus, marks = tests - (~_differing_tests(results, dataset)[["has_tau", "has_mark"]]).sum()
    if not tests:
        return ""
    return (
        f" Of {tests} values of Kendall's tau, {taus} equal those that the published scores give, "
        f"and {marks} have the same mark of significance."
    )


def _taus(results: Results, dataset: str) -> str:
    """In two halves side by side, because one model out of place changes many pairs."""

    def marked(tau: float, is_significant: bool) -> str:
        return "n/a" if pd.isna(tau) else number(f"{tau:.2f}") + r"\rlap{*}" * is_significant

    cells = [
        [
            *map(measure_label, (test.measure_a, test.measure_b)),
            marked(test.tau, test.significant),
            marked(test.published_tau, test.published_significant),
        ]
        for test in _differing_tests(results, dataset).itertuples()
    ] or [["none", "", "", ""]]
    half = math.ceil(len(cells) / 2)
    rows = [a + b for a, b in zip_longest(cells[:half], cells[half:], fillvalue=[""] * 4)]
    return tabular(r"llrr@{\qquad}llrr", ["Pair", "", "Here", "Paper"] * 2, rows)


def _noise(results: Results, dataset: str) -> str:
    spread, text = results.table("reproduction_seeds", dataset), ""
    if len(spread):
        by_model = spread.groupby("model", sort=False)["inside"]
        counts = joined(f"{x.sum()} of {len(x)} for {model}" for model, x in by_model)
        text += f" Published scores inside the seeds' range: {counts}."
    if undecided := _undecided(results, dataset):
        text += f" For {joined(undecided)}, one seed cannot decide whether a difference is noise."
    return text


def summary(results: Results, study: Outline) -> list[str]:
    lines = []
    for dataset, models in results.table("reproduction_verdicts").groupby("dataset", sort=False):
        lines.append(f"Against the paper on {dataset}, {_matched(results, dataset)} scores match:")
        for row in models.itertuples():
            line = f"  {row.model:<9} {row.matched:>2} of {row.scores}"
            if row.matched < row.scores:
                line += f", largest difference {row.largest_difference:+.6f} ({row.measure})"
            if pd.notna(row.best_epoch):
                line += f", epoch {row.best_epoch:.0f}"
            if row.min_epochs_inferred:
                line += f", held to at least {row.min_epochs} (inferred from the paper's scores)"
            if rival := _nearest_rival(results, row):
                line += f"; at the rival epoch {rival.epoch}, {rival.largest_difference:+.6f}"
            lines.append(line)
        lines += [f" {text}" for words in (_agreement, _noise) if (text := words(results, dataset))]
    if any(_undecided(results, dataset) for dataset in study.datasets):
        lines.append(f"  For more seeds, add --config {MORE_SEEDS}.")
    return ["\n".join(lines)] if lines else []
