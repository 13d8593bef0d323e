"""Write report.tex and its tables."""

from itemfair._files.atomic import read_json, write_text
from itemfair._jobs.job import Job
from itemfair._report.document import render
from itemfair._report.results import Results
from itemfair._report.tables import Tables
from itemfair._study.code import SOURCE
from itemfair._study.outputs import Figure, table_name


def run(job: Job) -> None:
    results, provenance = Results(job.folder("tables")), read_json(job.path("provenance"))
    tables = Tables(results, provenance["config"], job["published_counts"])
    for kind, dataset in job["tables"]:
        path = job.folder("tex") / "tables" / f"{table_name(kind, dataset)}.tex"
        write_text(path, tables.make(kind, dataset))
    figures = [Figure(*figure) for figure in job["figures"]]
    texts = SOURCE.parent / "workflow/report"
    write_text(job.path("tex"), render(results, provenance, figures, texts))
