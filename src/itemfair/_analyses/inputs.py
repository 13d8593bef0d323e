"""What an analysis is given: a split, stored runs, and the measures' settings."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from itemfair._analyses.parts import Tables
from itemfair._arrays import Floats, Ints
from itemfair._datasets.stored import Split, read_run
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._measures.scores import all_scores

__all__ = ["AtK", "Counting", "Embeddings", "GroupFile", "Measures", "Runs", "Scoring"]
__all__ += ["Split", "Tables"]

Runs = dict[str, Path]  # by the model's name


@dataclass(frozen=True)
class Embeddings:
    path: str
    header: list[str] | None
    sha256: str | None


@dataclass(frozen=True)
class GroupFile:
    path: str
    sha256: str | None
    options: dict[str, Any]  # how to read the file


@dataclass(frozen=True)
class Measures:
    gamma: float = Parameters.gamma
    alpha: float = Parameters.alpha
    beta: float = Parameters.beta
    log_base: float | None = None
    embeddings: Embeddings | None = None
    only_test_users: bool = False


@dataclass(frozen=True)
class AtK:
    """The settings of an analysis that needs only the cut-off and the measures."""

    k: int
    measures: Measures


@dataclass(frozen=True)
class Counting:
    """The settings of one that no measure's parameter bears on."""

    k: int
    only_test_users: bool

    @property
    def measures(self) -> Measures:
        return Measures(only_test_users=self.only_test_users)


def _directions(source: Embeddings, split: Split) -> tuple[Floats, list[str]]:
    """With the notes from reading them. Few jobs need the reader, which is slow to import."""
    from itemfair._files.read import read_table
    from itemfair._files.table.kinds import EMBEDDINGS, Reading
    from itemfair._runs.items.embeddings import read_directions
    from itemfair._runs.vocabulary import Vocabulary

    path, items = Path(source.path).expanduser(), Vocabulary(split.items)
    table = read_table(path, "", EMBEDDINGS, Reading(header=source.header))
    directions, notes = read_directions(table, items, np.arange(len(items)))
    return directions, [*table.found.notes, *notes]


class Scoring:
    """All that the measures need to score a stored run."""

    def __init__(self, split: Split, given: Measures) -> None:
        self.split, self.relevant = split, Relevant(*split.parts["test"])
        # Those whose lists count. No run is scored on any other user.
        self.users = self.relevant.users if given.only_test_users else np.arange(len(split.users))
        self.parameters = Parameters(
            gamma=given.gamma, alpha=given.alpha, beta=given.beta, log_base=given.log_base
        )
        self.notes: list[str] = []  # from reading the embeddings
        if given.embeddings:
            directions, self.notes = _directions(given.embeddings, split)
            self.parameters = replace(self.parameters, directions=directions)

    def scored_lists(self, path: Path) -> tuple[Lists, Floats]:
        run, owner = read_run(path, self.split), np.arange(len(self.split.users))
        lists = Lists(run.user, run.rank - 1, run.item, owner, len(self.split.items))
        lists, kept = lists.of_users(self.users)
        return lists, run.score[kept]

    def of_matrix(self, matrix: Ints) -> Lists:
        """From a row of items for each user of the split."""
        return Lists.from_matrix(matrix, len(self.split.items)).of_users(self.users)[0]

    def lists(self, path: Path) -> Lists:
        return self.scored_lists(path)[0]

    def scores(self, lists: Lists, k: int) -> dict[str, float]:
        return all_scores(lists, self.relevant, k, self.parameters)
