"""What the workflow says last."""

import sys
from dataclasses import replace
from pathlib import Path

from itemfair._analyses import registry
from itemfair._files.writing.atomic import read_json
from itemfair._report.document import offered
from itemfair._report.numbers import joined
from itemfair._report.results import Results
from itemfair._workflow.plan.study import Study
from itemfair._workflow.records.missing import Gap

RETRY = "Once that is mended, the same command runs only what is missing, and the summaries."


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def recorded_gaps(study: Study) -> list[Gap]:
    """Those of the finished report, whichever pass found them."""
    record = Path(study.results, "provenance.json")
    found = read_json(record).get("missing", []) if record.is_file() else []
    return [Gap(**gap) for gap in found]


def missing(gaps: list[Gap]) -> str:
    causes = [f"{gap.what}: {gap.cause}" if gap.model else gap.cause for gap in gaps]
    return "\n\n".join([f"Missing: {joined(gap.what for gap in gaps)}.", *causes]) + "\n"


def summary(study: Study) -> str:
    """Each analysis's `summary`, the warnings, and where the report is."""
    names = [name for each in registry.modules("compute") for name in each.TABLES]
    paths = [Path(study.results, f"{name}.csv") for name in [*names, "notes"]]
    # Snakemake takes a report as up to date even if a file that it was made from is gone.
    if not all(path.is_file() for path in [*paths, Path(study.results, "provenance.json")]):
        return f"Some files are not in {study.results}. Run without a target to make them."
    results, gaps = Results.read(paths), recorded_gaps(study)
    outline = replace(study.outline, models=study.models_without(gaps))
    shows = registry.modules("show")
    parts = [text for show in shows for text in offered(show, "summary", results, outline)]
    notes = results.table("notes")
    parts += [
        f"Warning ({', '.join(filter(None, [row.dataset, row.model]))}): {row.note}"
        for row in notes[notes["level"] == "warning"].itertuples()
        if not any(gap.cause in row.note for gap in gaps)
    ]
    tex = Path(study.reports, "report.tex")
    where = f"The report is {tex.with_suffix('.pdf')}, and its data are in {study.results}."
    if not study.has_latex:
        where = (
            f"The report is {tex}. There is no pdflatex here, so there is no PDF. To get one, "
            "install TeX Live (Debian: apt-get install texlive-latex-recommended) and run the "
            f"same command again, or upload the folder {study.reports} to an online LaTeX editor."
        )
    return "\n" + "\n\n".join([*parts, where])
