"""What the workflow says first and last."""

import io
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd

from itemfair._analyses import registry
from itemfair._analyses.parts import read_results
from itemfair._files.writing.results import read_csv
from itemfair._report.document import offered
from itemfair._report.numbers import joined
from itemfair._workflow.jobs.summary import NOTES, Notes, notes
from itemfair._workflow.plan.study import Study, file_name
from itemfair._workflow.records.missing import Missing

INCOMPLETE = "The study is incomplete."
UNFINISHED = "The study did not finish. The same command goes on where it stopped."
RETRY = "Once that is mended, the same command runs only what is missing, and the summaries."
_LACKING = "Some files are not in {}. Run without a target to make them."
_UNCHECKED = "The target `notes` also checks the fitted models' ties and rival epochs."


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def reminder(earlier: list[Missing]) -> str:
    names = joined(each.what for each in earlier)
    return f"Missing from the results so far: {names}. Running the study tries again."


def missing(found: list[Missing]) -> str:
    causes = [f"{each.what}: {each.cause}" if each.model else each.cause for each in found]
    return "\n\n".join([f"Missing: {joined(each.what for each in found)}.", *causes]) + "\n"


def warnings(table: pd.DataFrame) -> list[str]:
    return [
        f"Warning ({', '.join(filter(None, [row.dataset, row.model]))}): {row.note}"
        for row in table[table["level"] == "warning"].fillna("").itertuples()
    ]


def warnings_in(parts: list[Path], models: dict[str, list[str]]) -> list[str]:
    return warnings(read_csv(io.StringIO(notes(Notes(models, []), parts)["notes"])))


def scores_alone(study: Study, datasets: list[str]) -> str:
    """For a command that asks only for their tables: the scores, and its jobs' warnings."""
    models = study.models_without(study.still_missing())
    outline = replace(study.outline, models={x: models[x] for x in datasets if x in models})
    parts = [
        Path(study.results, dataset, "parts", f"{name}.json")
        for dataset, names in outline.models.items()
        for name in ["split", "significance"]
        + [f"{job}/{file_name(model)}" for job in ("train", "scores") for model in names]
    ]
    if not all(path.is_file() for path in parts):
        return _LACKING.format(study.results)
    results = read_results(parts, {"scores": registry.columns()["scores"]})
    scores = registry.module("scores", "show").summary(results, outline)
    return "\n" + "\n\n".join([*scores, *warnings_in(parts, outline.models), _UNCHECKED])


def summary(study: Study, with_pdf: bool) -> str:
    """Each analysis's `summary`, the warnings, and where the report is."""
    columns = registry.columns() | NOTES
    paths = [Path(study.results, f"{name}.csv") for name in columns]
    # Snakemake takes a report as up to date even if a file that it was made from is gone.
    if not all(path.is_file() for path in [*paths, Path(study.results, "provenance.json")]):
        return _LACKING.format(study.results)
    results, left_out = read_results(paths, columns), study.record.in_report()
    outline = replace(study.outline, models=study.models_without(left_out))
    shows = registry.modules("show")
    parts = [text for show in shows for text in offered(show, "headline", results, outline)]
    parts += [text for show in shows for text in offered(show, "summary", results, outline)]
    warned = warnings(results.table("notes"))
    parts += [note for note in warned if not any(each.cause in note for each in left_out)]
    tex = Path(study.reports, "report.tex")
    report = tex.with_suffix(".pdf") if with_pdf else tex
    where = f"The report is {report}, and its data are in {study.results}."
    if not study.has_latex:
        where = (
            f"The report is {tex}. There is no pdflatex here, so there is no PDF. To get one, "
            "install TeX Live (Debian: apt-get install texlive-latex-recommended) and run the "
            f"same command again, or upload the folder {study.reports} to an online LaTeX editor."
        )
    return "\n" + "\n\n".join([*parts, where])
