"""Draw the report's figures."""

from itemfair._jobs.job import Job
from itemfair._report.figures import draw
from itemfair._report.results import Results
from itemfair._report.style import saved
from itemfair._study.outputs import Figure


def run(job: Job) -> None:
    results = Results(job.folder("tables"))
    for (kind, subject), path in zip(job["figures"], job.paths["figures"], strict=True):
        with saved(path) as canvas:
            draw(canvas, Figure(kind, subject), results)
