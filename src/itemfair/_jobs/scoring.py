"""What all jobs that score stored runs share."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from itemfair._arrays import Floats
from itemfair._datasets.stored import read_run, read_split
from itemfair._files.columns import EMBEDDINGS, Reading
from itemfair._files.read import read_table
from itemfair._jobs.job import Job
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._runs.embeddings import read_directions
from itemfair._runs.vocabulary import Vocabulary


class Scoring:
    def __init__(self, job: Job) -> None:
        self.split = read_split(job.folder("split"))
        self.relevant = Relevant(*self.split.parts["test"])
        self.parameters = Parameters(**job["measures"])
        if source := job["embeddings"]:
            path, items = Path(source["path"]).expanduser(), Vocabulary(self.split.items)
            table = read_table(path, "", EMBEDDINGS, Reading(header=source["header"]))
            directions = read_directions(table, items, np.arange(len(items)))
            self.parameters = replace(self.parameters, directions=directions)

    def scored_lists(self, path: Path) -> tuple[Lists, Floats]:
        run, owner = read_run(path, self.split), np.arange(len(self.split.users))
        return Lists(run.user, run.rank - 1, run.item, owner, len(self.split.items)), run.score

    def lists(self, path: Path) -> Lists:
        return self.scored_lists(path)[0]
