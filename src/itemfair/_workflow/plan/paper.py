"""What the paper's own run was, and where a study's settings are the same as its."""

import csv
from pathlib import Path
from typing import Any

from itemfair._datasets.protocol import RATIOS, Definition, Protocol, shares
from itemfair._models.recbole.defaults import are_alike
from itemfair._models.recipe import Recipe, Schedule
from itemfair._models.registry import SOLVERS, WITH_A_PUBLISHED_QUIRK
from itemfair._seed import SEED
from itemfair._workflow.plan.yaml_files import read_yaml

PUBLISHED_K = 10
# Inferred from the published scores: this run passed a near tie in validation that rounding can
# decide either way. See docs/reproduction.md.
INFERRED_MIN_EPOCHS = {("lastfm", "NGCF"): 90}
# Inferred too: it is RecBole's default, though the authors' config says ten.
INFERRED_DECIMALS = 4


def is_cut_as_in_paper(definition: Definition) -> bool:
    """Each user's rows 80/10/10, shuffled or by time."""
    if "train" in definition or definition.get("order") == "file":
        return False
    protocol = Protocol.of(definition)
    by_ratio = protocol.method == "ratio" and shares(protocol.ratios) == shares(RATIOS)
    return by_ratio and protocol.has_validation


class Paper:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._datasets, self._models = self._catalogue("datasets"), self._catalogue("models")
        self.scored = {(row["dataset"], row["model"]) for row in self._table("scores")}
        self.counts: dict[str, dict[str, list[int]]] = {}  # by dataset and stage
        for row in self._table("datasets"):
            counts = [int(row[column]) for column in ("users", "items", "interactions")]
            self.counts.setdefault(row["dataset"], {})[row["stage"]] = counts
        self.histograms = {
            row.pop("dataset"): list(map(int, row.values()))
            for row in self._table("test_histograms")
        }

    def _catalogue(self, name: str) -> dict[str, Any]:
        (entries,) = read_yaml(self._root / f"config/{name}.yaml").values()
        return dict(entries)

    def _table(self, name: str) -> list[dict[str, str]]:
        with (self._root / f"data/published/{name}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def has_protocol(self, dataset: str, definition: Definition) -> bool:
        """Whether this is one of the paper's datasets, filtered, ordered and cut as there.

        That cut leaves every user a training row, so `drop_cold_users` changes nothing.
        """
        if dataset not in self.counts or not is_cut_as_in_paper(definition):
            return False
        theirs = self._datasets[dataset]
        is_alike = all(definition.get(key) == theirs.get(key) for key in ("threshold", "order"))
        return is_alike and Protocol.of(definition).least == Protocol.of(theirs).least

    def recipe(self, dataset: str, model: str) -> Recipe | None:
        """How the paper fitted its model of this name, if it has one."""
        if (dataset, model) not in self.scored:
            return None
        entry = self._models[model]
        algorithm = entry.get("algorithm", model)
        values = entry.get("defaults", {}) | entry.get("per_dataset", {}).get(dataset, {})
        return Recipe(algorithm, values, as_published=algorithm in WITH_A_PUBLISHED_QUIRK)

    def has_draws(self, dataset: str, model: str, recipe: Recipe) -> bool:
        """Whether on the paper's split, and with its hyperparameters, this draws as it did."""
        theirs = self.recipe(dataset, model)
        if theirs is None:
            return False
        same_model = recipe.algorithm == theirs.algorithm
        same_quirk = recipe.as_published == theirs.as_published
        same_draws = recipe.seed == SEED and recipe.schedule.batch_size == Schedule.batch_size
        return same_model and same_quirk and (same_draws or recipe.algorithm in SOLVERS)

    def min_epochs(self, dataset: str, recipe: Recipe) -> int:
        """The inferred floor, which is for the paper's very run and no other."""
        theirs = self.recipe(dataset, recipe.algorithm)
        if theirs is None or not self.has_draws(dataset, recipe.algorithm, recipe):
            return 0
        same_values = are_alike(recipe.hyperparameters, theirs.hyperparameters)
        if not same_values or recipe.schedule.patience != Schedule.patience:
            return 0
        return INFERRED_MIN_EPOCHS.get((dataset, recipe.algorithm), 0)
