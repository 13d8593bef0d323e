"""Fit Pop, ItemKNN or SLIM, and export its run."""

import logging
from importlib import import_module

from itemfair._datasets.stored import read_split
from itemfair._jobs.export import export, hyperparameters
from itemfair._jobs.job import Job
from itemfair._models.ranking import validation_ndcg

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    split = read_split(job.folder("split"))
    train = split.matrix("train")
    (scorer,) = import_module(job["implementation"]).fit_all(train, [hyperparameters(job)])
    ndcg = validation_ndcg(scorer, train, split.matrix("valid"))
    log.info("Validation NDCG@10 %.5f", ndcg)
    export(job, split, scorer, {"valid_ndcg": ndcg})
