"""What `itemfair frontier` and `itemfair rerank` do."""

from argparse import Namespace

import pandas as pd

from itemfair._optimal.best_lists.pareto import reference_point
from itemfair._report import latex, terminal
from itemfair._report.numbers import alike
from itemfair._scoring.frontier_tables import Request, dpfr_table, frontier_table, reranked_table
from itemfair._scoring.options import NO_RUNS, evaluate
from itemfair._scoring.outputs import (
    Outcome,
    as_data,
    check_outputs,
    options_of,
    run_text,
    save,
    writing,
)


def _latex(request: Request, points: pd.DataFrame, runs: pd.DataFrame) -> str:
    shown = runs if len(runs) else points
    header = [latex.measure_label(name) for name in (request.relevance, request.fairness)]
    cells = [list(map(latex.number, alike(shown[name]))) for name in ("relevance", "fairness")]
    if len(runs):
        header = ["Run", *header, r"$\downarrow$ DPFR"]
        distances = list(map(latex.number, alike(runs["dpfr"])))
        cells = [list(map(latex.escape, runs["run"])), *cells, distances]
    else:
        header.append("Proved best")
        cells.append(["yes" if proved else "no" for proved in points["proved"]])
    table = latex.tabular("lrrr" if len(runs) else "rrl", header, list(zip(*cells, strict=True)))
    return f"% k = {request.k}; needs \\usepackage{{booktabs}}\n{table}"


def frontier(arguments: Namespace) -> Outcome:
    check_outputs(arguments, [arguments.output], arguments.plot)
    request = Request(
        arguments.k, arguments.relevance, arguments.fairness, arguments.points, arguments.balance
    )
    sources = (arguments.runs or NO_RUNS, arguments.test, arguments.items, arguments.n_items)
    evaluation = evaluate(*sources, [request.k], options_of(arguments))
    points = frontier_table(evaluation, request)
    runs = dpfr_table(evaluation, request, points)
    measures, target = (
        (request.relevance, request.fairness),
        reference_point(points, request.balance),
    )
    if arguments.output:
        save(arguments.output, points)
    if arguments.plot:
        from itemfair._analyses.frontier.picture import Plane, draw_frontiers
        from itemfair._report.style import saved

        with writing(arguments.plot) as path, saved(path) as canvas:
            draw_frontiers(canvas, [Plane(*measures, points, runs.assign(strength=0), target)])

    if arguments.format == "table":
        output = terminal.frontier_table(points, request.k, *measures)
        output += "\n" + terminal.dpfr_table(runs, request.balance, target, *measures)
    elif arguments.format == "latex":
        output = _latex(request, points, runs)
    else:
        output = as_data(runs if len(runs) else points, arguments.format)
    return Outcome(output, evaluation.read, evaluation.notes + runs.attrs["notes"])


def rerank(arguments: Namespace) -> Outcome:
    check_outputs(arguments, [arguments.output], None)
    sources = (arguments.runs, arguments.items, arguments.n_items)
    table, evaluation = reranked_table(
        *sources, arguments.k, arguments.strength, options_of(arguments)
    )
    if arguments.output:
        save(arguments.output, table, is_run=True)
    output = "" if arguments.output else run_text(table)
    return Outcome(output, evaluation.read, evaluation.notes + table.attrs["notes"])
