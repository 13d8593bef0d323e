"""Mark a search's best trial, by validation NDCG@10 alone. Of equals, the first in the grid."""

from collections.abc import Iterable
from pathlib import Path

from itemfair._files.atomic import read_json, write_json
from itemfair._jobs.job import Job


def write_choice(path: Path, trial_files: Iterable[Path]) -> None:
    trials = [read_json(file) for file in trial_files]
    best = max(trials, key=lambda trial: trial["valid_ndcg"])
    write_json(path, [trial | {"chosen": trial is best} for trial in trials])


def run(job: Job) -> None:
    write_choice(job.path("out"), job.paths["trials"])
