"""A study's result tables, as the analyses and the report read them."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import pandas as pd

from itemfair._files.writing.results import read_csv
from itemfair._measures.multiple_tests import LEVEL
from itemfair._measures.served import DIFFERENT_USERS
from itemfair._measures.standings import best_runs, by_model
from itemfair._report.numbers import joined


class Results:
    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        self._tables = tables

    @classmethod
    def read(cls, paths: Iterable[Path]) -> "Results":
        return cls({path.stem: read_csv(path) for path in paths})

    def table(self, name: str, dataset: str | None = None) -> pd.DataFrame:
        table = self._tables[name]
        return table if dataset is None else table[table["dataset"] == dataset]

    def wide(self, name: str, dataset: str, values: str = "value") -> pd.DataFrame:
        """Models x measures."""
        return by_model(self.table(name, dataset), values=values)

    def level_with_best(self, dataset: str) -> set[tuple[str, str]]:
        """Each (model, measure) that the randomisation test cannot tell from a best model."""
        scores, tests = self.wide("scores", dataset), self.table("comparisons", dataset)
        best = {measure: best_runs(scores[measure], measure) for measure in scores}
        return {
            (other, test.measure)
            for test in tests[tests["p_bh"] >= LEVEL].itertuples()
            for leader, other in ((test.run_a, test.run_b), (test.run_b, test.run_a))
            if leader in best[test.measure]
        }

    def different_users(self, dataset: str) -> str:
        """The warning that a dataset's runs cover different users, or nothing."""
        notes = self.table("notes", dataset)["note"]
        return next((note for note in notes if note.startswith(DIFFERENT_USERS)), "")

    def notes(self, dataset: str, level: str) -> list[str]:
        notes, models = self.table("notes", dataset), self.wide("scores", dataset)
        sentences = []
        for note, rows in notes[notes["level"] == level].groupby("note", sort=False):
            about = [model for model in rows["model"] if model]
            is_general = not about or (level == "caveat" and len(about) == len(models))
            sentences.append(note if is_general else f"{joined(about)}: {note}")
        return sentences

    def warnings(self) -> list[tuple[str, str]]:
        """Each with its dataset."""
        datasets = self.table("scores")["dataset"].unique()
        return [(dataset, note) for dataset in datasets for note in self.notes(dataset, "warning")]


# A check of one of the paper's claims on a dataset: whether it holds, if that can be told, and why.
Finding = tuple[bool | None, str]
Claim = Callable[[Results, str], Finding]
EXACT = 1e-9
