"""A study's result tables, as the analyses and the report read them."""

from collections.abc import Mapping

import pandas as pd

from itemfair._measures.multiple_tests import LEVEL
from itemfair._measures.served import DIFFERENT_USERS
from itemfair._measures.standings import best_runs, by_model
from itemfair._report.numbers import joined


class Results:
    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        self._tables = tables

    def table(self, name: str, dataset: str | None = None) -> pd.DataFrame:
        """The scores are those at the first cut-off, as every other table's are."""
        if name not in self._tables:
            raise LookupError(f"{name}.csv is not among the `reads` of this table, figure or job")
        table = self._tables[name]
        if name == "scores" and "k" in table and len(table):
            table = table[table["k"] == table["k"].iloc[0]]
        return table if dataset is None else table[table["dataset"] == dataset]

    def scores_at(self, dataset: str, k: int) -> pd.DataFrame:
        """Models x measures, at any of the study's cut-offs."""
        rows = self._tables["scores"]
        return by_model(rows[(rows["dataset"] == dataset) & (rows["k"] == k)])

    def of_first_seed(self, name: str, dataset: str) -> pd.DataFrame:
        rows = self.table(name, dataset)
        return rows[rows["seed"] == rows.groupby("model")["seed"].transform("first")]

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
