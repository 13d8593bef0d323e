"""What all model jobs share: their hyperparameters, and storing their run."""

import json
from typing import Any

import numpy as np

from itemfair._datasets.stored import Split, StoredRun, write_run
from itemfair._files.atomic import read_json
from itemfair._jobs.job import Job
from itemfair._jobs.parts import write_part
from itemfair._models.ranking import Scorer, rank

TIE_SEED = 2020


def search_trials(job: Job) -> list[dict[str, Any]]:
    return list(read_json(job.path("choice"))) if job.paths["choice"] else []


def hyperparameters(job: Job) -> dict[str, Any]:
    chosen = (trial["hyperparameters"] for trial in search_trials(job) if trial["chosen"])
    return dict(next(chosen, job["hyperparameters"]))


def export(job: Job, split: Split, scorer: Scorer, record: dict[str, Any]) -> None:
    """Store the run, its twin with a random tie-break, and the record of its training."""
    rankings = rank(scorer, split.matrix("train", "valid"), job["depth"], (-1, TIE_SEED))
    for name, (items, scores) in zip(("run", "ties"), rankings, strict=True):
        user, position = np.nonzero(items >= 0)
        slots = StoredRun(user, items[user, position], position + 1, scores[user, position])
        write_run(job.path(name), slots, split)

    def as_row(row: dict[str, Any]) -> dict[str, Any]:
        return row | {"hyperparameters": json.dumps(row["hyperparameters"], sort_keys=True)}

    training = as_row(record | {"hyperparameters": hyperparameters(job)})
    trials = [as_row(trial) for trial in search_trials(job)] if job["is_main"] else []
    write_part(job, {"training": [training], "search": trials})
