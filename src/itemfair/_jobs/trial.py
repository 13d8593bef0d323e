"""Train one point of a grid, and keep its validation score."""

from itemfair._datasets.stored import read_split
from itemfair._files.atomic import write_json
from itemfair._jobs.fitting import trained
from itemfair._jobs.job import Job


def run(job: Job) -> None:
    split, point = read_split(job.folder("split")), job["hyperparameters"]
    with trained(job, split, point, job.path("out")) as (_, record):
        write_json(job.path("out"), record | {"hyperparameters": point})
