"""Search a solver's grid in one job. Each point's score is kept, so only new points are fitted."""

import logging
from importlib import import_module

from itemfair._datasets.stored import read_split
from itemfair._files.atomic import read_json, sha256, write_json
from itemfair._jobs.choose import write_choice
from itemfair._jobs.job import Job
from itemfair._models.ranking import validation_ndcg

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    made_from = [job["code"], *(sha256(path) for path in job.paths["split"])]
    folder = job.path("out").with_suffix("")
    points = {folder / f"{name}.json": point for name, point in job["points"].items()}
    new = [p for p in points if not p.is_file() or read_json(p).get("made_from") != made_from]
    log.info("Fitting %d of %d points", len(new), len(points))
    if new:
        split = read_split(job.folder("split"))
        train, valid = split.matrix("train"), split.matrix("valid")
        scorers = import_module(job["implementation"]).fit_all(train, [points[p] for p in new])
        for path, scorer in zip(new, scorers, strict=True):
            ndcg = validation_ndcg(scorer, train, valid)
            log.info("%s: validation NDCG@10 %.5f", points[path], ndcg)
            trial = {"hyperparameters": points[path], "valid_ndcg": ndcg, "made_from": made_from}
            write_json(path, trial)
    write_choice(job.path("out"), points)
