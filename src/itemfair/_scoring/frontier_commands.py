"""What `itemfair frontier` and `itemfair rerank` do."""

from argparse import Namespace

import pandas as pd

from itemfair._optimal.best_lists.pareto import reference_point
from itemfair._report import latex, terminal
from itemfair._report.numbers import alike
from itemfair._scoring.arguments import NO_RUNS, evaluate
from itemfair._scoring.frontier_tables import (
    dpfr_table,
    frontier_table,
    read_to_rerank,
    reranked_table,
)
from itemfair._scoring.outputs import (
    Outcome,
    as_data,
    check_outputs,
    run_text,
    save,
    settings_of,
    writing,
)


def _latex(k: int, measures: tuple[str, str], points: pd.DataFrame, runs: pd.DataFrame) -> str:
    shown = runs if len(runs) else points
    header = [latex.measure_label(name) for name in measures]
    cells = [list(map(latex.number, alike(shown[name]))) for name in ("relevance", "fairness")]
    if len(runs):
        header = ["Run", *header, r"$\downarrow$ DPFR"]
        distances = list(map(latex.number, alike(runs["dpfr"])))
        cells = [list(map(latex.escape, runs["run"])), *cells, distances]
    else:
        header.append("Proved best")
        cells.append(["yes" if proved else "no" for proved in points["proved"]])
    table = latex.tabular("lrrr" if len(runs) else "rrl", header, list(zip(*cells, strict=True)))
    return f"% k = {k}; needs \\usepackage{{booktabs}}\n{table}"


def frontier(arguments: Namespace) -> Outcome:
    check_outputs(arguments, [arguments.output], arguments.plot)
    settings = settings_of(arguments)
    evaluation = evaluate(arguments.runs or NO_RUNS, settings)
    points = frontier_table(evaluation, settings)
    runs = dpfr_table(evaluation, settings, points)
    (k,), measures = settings["k"], (settings["relevance"], settings["fairness"])
    target = reference_point(points, settings["balance"])
    if arguments.output:
        save(arguments.output, points)
    if arguments.plot:
        from itemfair._analyses.frontier.picture import Plane, draw_frontiers
        from itemfair._report.style import saved

        with writing(arguments.plot) as path, saved(path) as canvas:
            draw_frontiers(canvas, [Plane(*measures, points, runs.assign(strength=0), target)])

    if arguments.format == "table":
        output = terminal.frontier_table(points, k, *measures)
        output += "\n" + terminal.dpfr_table(runs, settings["balance"], target, *measures)
    elif arguments.format == "latex":
        output = _latex(k, measures, points, runs)
    else:
        output = as_data(runs if len(runs) else points, arguments.format)
    return Outcome(output, evaluation.read, evaluation.notes + runs.attrs["notes"])


def rerank(arguments: Namespace) -> Outcome:
    check_outputs(arguments, [arguments.output], None)
    settings = settings_of(arguments)
    evaluation = read_to_rerank(arguments.runs, settings)
    table = reranked_table(evaluation, settings)
    if arguments.output:
        save(arguments.output, table, is_run=True)
    output = "" if arguments.output else run_text(table)
    return Outcome(output, evaluation.read, evaluation.notes + table.attrs["notes"])
