"""Preprocess and split a dataset, and compare its counts with the paper's."""

import logging

from itemfair._datasets.layouts import read_interactions
from itemfair._datasets.places import find_local
from itemfair._datasets.preprocess import split_interactions
from itemfair._datasets.stored import write_split
from itemfair._errors import InputError
from itemfair._files.atomic import read_json
from itemfair._jobs.job import Job
from itemfair._jobs.parts import warnings, write_part

CORE = 5
log = logging.getLogger(__name__)


def run(job: Job) -> None:
    definition = job["definition"]
    path = find_local(job["dataset"], definition, job.context["mirror"])
    if path is None:
        raise InputError(
            f"{read_json(job.path('source'))['file']}, the file of {job['dataset']}, is gone. "
            "Put it back, set `mirror` as before, or fetch it again with --forcerun obtain."
        )
    raw = read_interactions(path, definition)
    order = definition.get("order", "random" if raw.time is None else "time")
    core = definition.get("min_interactions", CORE)
    split = split_interactions(raw, definition.get("threshold"), core, order)
    write_split(job.folder("split"), split)
    sizes = [len(user) for user, _ in split.parts.values()]
    log.info("Split in %s order: %d train, %d validation, %d test", order, *sizes)

    stages = {
        "raw": [len(raw.user.labels), len(raw.item.labels), len(raw.user.codes)],
        "preprocessed": [len(split.users), len(split.items), sum(sizes)],
    }
    rows, differences = [], []
    for stage, counts in stages.items():
        users, items, interactions = counts
        named = {"users": users, "items": items, "interactions": interactions}
        log.info("%s: %d users, %d items, %d interactions", stage, *counts)
        rows.append({"stage": stage, **named, "sparsity": 1 - interactions / (users * items)})
        if job["published"] and job["published"][stage] != counts:
            differing = [
                f"{ours:,} {noun} against {theirs:,}"
                for (noun, ours), theirs in zip(named.items(), job["published"][stage], strict=True)
                if ours != theirs
            ]
            differences.append(
                f"The {stage} counts differ from the paper's: {', '.join(differing)}."
            )
    write_part(job, {"datasets": rows, "notes": warnings(differences)})
