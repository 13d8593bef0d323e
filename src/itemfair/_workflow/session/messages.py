"""What the workflow says first and last."""

import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd

from itemfair._analyses import registry
from itemfair._report.document import offered
from itemfair._report.numbers import joined
from itemfair._report.results import Results
from itemfair._workflow.plan.study import Study
from itemfair._workflow.records.missing import Missing

INCOMPLETE = "The study is incomplete."
UNFINISHED = "The study did not finish. The same command goes on where it stopped."
RETRY = "Once that is mended, the same command runs only what is missing, and the summaries."


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def reminder(earlier: list[Missing]) -> str:
    names = joined(each.what for each in earlier)
    return f"Missing from the results so far: {names}. Running the study tries again."


def missing(found: list[Missing]) -> str:
    causes = [f"{each.what}: {each.cause}" if each.model else each.cause for each in found]
    return "\n\n".join([f"Missing: {joined(each.what for each in found)}.", *causes]) + "\n"


def warnings(notes: pd.DataFrame) -> list[str]:
    return [
        f"Warning ({', '.join(filter(None, [row.dataset, row.model]))}): {row.note}"
        for row in notes[notes["level"] == "warning"].fillna("").itertuples()
    ]


def summary(study: Study, with_pdf: bool) -> str:
    """Each analysis's `summary`, the warnings, and where the report is."""
    names = [name for each in registry.modules("compute") for name in each.TABLES]
    paths = [Path(study.results, f"{name}.csv") for name in [*names, "notes"]]
    # Snakemake takes a report as up to date even if a file that it was made from is gone.
    if not all(path.is_file() for path in [*paths, Path(study.results, "provenance.json")]):
        return f"Some files are not in {study.results}. Run without a target to make them."
    results, left_out = Results.read(paths), study.record.in_report()
    outline = replace(study.outline, models=study.models_without(left_out))
    shows = registry.modules("show")
    parts = [text for show in shows for text in offered(show, "headline", results, outline)]
    parts += [text for show in shows for text in offered(show, "summary", results, outline)]
    notes = warnings(results.table("notes"))
    parts += [note for note in notes if not any(each.cause in note for each in left_out)]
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
