"""What `itemfair score` and `itemfair compare` do. Each returns an `Outcome`."""

from argparse import Namespace

import pandas as pd

from itemfair._measures.bounds import Bound, achievable_by
from itemfair._measures.standings import by_model
from itemfair._report import latex, terminal
from itemfair._report.numbers import alike, brief
from itemfair._runs.evaluation import Evaluation
from itemfair._scoring import tables
from itemfair._scoring.arguments import evaluate
from itemfair._scoring.group_commands import check_group_flags, show_groups
from itemfair._scoring.outputs import Outcome, as_data, check_outputs, save, settings_of, writing

_KEY = "↑ higher is better, ↓ lower is better"


def _bounds(evaluation: Evaluation, k: int) -> list[dict[str, Bound]]:
    return [
        achievable_by(run.lists.top(k), evaluation.parameters) for run in evaluation.runs.values()
    ]


def score(arguments: Namespace) -> Outcome:
    check_group_flags(arguments)
    files = [arguments.per_user, arguments.per_item, arguments.per_group, arguments.ties]
    check_outputs(arguments, files, arguments.plot, arguments.plot_groups)
    settings = settings_of(arguments)
    evaluation, ks = evaluate(arguments.runs, settings, settings["seed"]), settings["k"]
    scores = tables.score_table(evaluation, settings)
    at = {k: by_model(scores[scores["k"] == k], "run") for k in ks}
    notes = evaluation.notes + scores.attrs["notes"]
    if arguments.per_user:
        save(arguments.per_user, tables.user_table(evaluation, settings))
    if arguments.per_item:
        save(arguments.per_item, tables.item_table(evaluation, settings))
    if arguments.ties:
        save(arguments.ties, ties := tables.ties_table(evaluation, settings))
        notes += ties.attrs["notes"]
    if arguments.plot:
        from itemfair._analyses.exposure.picture import draw_exposure
        from itemfair._report.style import saved

        curves = tables.lorenz_table(evaluation, {**settings, "k": ks[:1]})
        with writing(arguments.plot) as path, saved(path) as canvas:
            draw_exposure(canvas, curves, at[ks[0]], ks[0])
        notes += [f"{arguments.plot} shows the first cut-off, k = {ks[0]}."] if ks[1:] else []
    by_group = (
        show_groups(arguments, tables.group_table(evaluation, settings)) if arguments.groups else ""
    )

    if arguments.format == "table":
        parts = [terminal.score_table(at[k], k, _bounds(evaluation, k)) for k in ks]
        best = ", * the best run" if len(evaluation.runs) > 1 else ""
        return Outcome(
            "\n".join([*parts, f"{_KEY}{best}, ? a bound that may be out of reach\n"]) + by_group,
            evaluation.read,
            notes,
        )
    if arguments.format == "latex":
        parts = [
            f"% k = {k}; needs \\usepackage{{booktabs}}\n{latex.score_table(at[k])}" for k in ks
        ]
        return Outcome("\n".join(parts) + by_group, evaluation.read, notes)
    return Outcome(as_data(scores, arguments.format), evaluation.read, notes)


def _latex_comparison(tests: pd.DataFrame, level: float) -> str:
    first, rows = tests.iloc[0], []
    for test in tests.itertuples():
        cells = [
            *alike([test.value_a, test.value_b]),
            *map(brief, (test.difference, test.p, test.p_bh)),
        ]
        rows.append([latex.measure_label(test.measure), *map(latex.number, cells)])
        rows[-1][-1] += r"\rlap{$^*$}" if test.p_bh < level else ""
    runs = [latex.escape(first.run_a), latex.escape(first.run_b)]
    header = ["Measure", *runs, "Difference", "$p$", r"$p_\mathrm{BH}$"]
    return (
        f"% k = {first.k}; needs \\usepackage{{booktabs}}\n{latex.tabular('lrrrrr', header, rows)}"
    )


def compare(arguments: Namespace) -> Outcome:
    from itemfair._measures.multiple_tests import LEVEL

    settings = settings_of(arguments)
    evaluation = evaluate(arguments.runs, settings)
    tests = tables.comparison_table(evaluation, settings)
    pairs = [pair for _, pair in tests.groupby(["k", "run_a", "run_b"], sort=False)]
    if arguments.format == "table":
        parts = [terminal.comparison_table(pair, LEVEL) for pair in pairs]
        key = f"{_KEY}, * p_bh under {LEVEL} (Benjamini-Hochberg, over all rows)\n"
        return Outcome("\n".join([*parts, key]), evaluation.read, evaluation.notes)
    if arguments.format == "latex":
        return Outcome(
            "\n".join(_latex_comparison(pair, LEVEL) for pair in pairs),
            evaluation.read,
            evaluation.notes,
        )
    return Outcome(as_data(tests, arguments.format), evaluation.read, evaluation.notes)
