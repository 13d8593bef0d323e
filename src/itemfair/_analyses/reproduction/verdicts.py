"""A verdict for each model and dataset: how near its scores are to the published ones."""

import json
from typing import Any

import pandas as pd

from itemfair._models.recbole.defaults import are_alike
from itemfair._report.results import Results

COLUMNS = (
    "dataset model verdict scores matched largest_difference measure "
    "best_epoch min_epochs min_epochs_inferred replayed"
)
PRINTED = 5e-7 + 1e-12  # the paper rounds to six decimals
_VERDICTS = {"exact": PRINTED, "within 0.001": 0.001, "within 0.01": 0.01}

# By model: the paper's `hyperparameters`, with which this study's draws are the
# paper's, and the `min_epochs` that was inferred for that run.
Replays = dict[str, dict[str, Any]]


def _verdict(differences: "pd.Series[float]") -> str:
    """A score that only one side defines has no difference, and is no match."""
    reached = (word for word, bound in _VERDICTS.items() if (differences.abs() <= bound).all())
    return next(reached, "differs")


def _main_fit(results: Results, table: str, dataset: str, model: str) -> dict[str, Any]:
    """The first seed's row. An external run has none, and a solver none on stopping."""
    rows = results.table(table, dataset)
    return next(iter(rows[rows["model"] == model].to_dict("records")), {})


def _training(results: Results, dataset: str, model: str, replay: dict[str, Any]) -> dict[str, Any]:
    fit = _main_fit(results, "training", dataset, model)
    min_epochs = _main_fit(results, "stopping", dataset, model).get("min_epochs", 0)
    is_papers = bool(replay) and are_alike(
        json.loads(fit["hyperparameters"]), replay["hyperparameters"]
    )
    return {
        "best_epoch": fit.get("best_epoch"),
        "min_epochs": min_epochs,
        "min_epochs_inferred": is_papers and 0 < min_epochs == replay["min_epochs"],
        "replayed": is_papers,
    }


def _has_papers_split(results: Results, dataset: str, counts: list[int]) -> bool:
    """Equal counts are not enough: the same rows in another order have them too."""
    filtered = results.table("datasets", dataset).set_index("stage").loc["preprocessed"]
    histogram = results.table("test_histograms", dataset)
    is_equal = len(histogram) > 0 and (histogram["items"] == histogram["published"]).all()
    return bool(is_equal and filtered[["users", "items", "interactions"]].tolist() == counts)


def verdicts(
    beside: pd.DataFrame, results: Results, replays: Replays, counts: list[int]
) -> pd.DataFrame:
    """From the scores `beside` the published ones. Those that neither side defines do not count."""
    defined, rows = beside.dropna(subset=["value", "published"], how="all"), []
    for (dataset, model), scores in defined.groupby(["dataset", "model"], sort=False):
        differences = scores.set_index("measure")["difference"]
        worst = differences.abs().idxmax()
        row = {
            "dataset": dataset,
            "model": model,
            "verdict": _verdict(differences),
            "scores": len(differences),
            "matched": (differences.abs() <= PRINTED).sum(),
            "largest_difference": differences[worst],
            "measure": worst,
        }
        row |= _training(results, dataset, model, replays.get(model, {}))
        row["replayed"] &= _has_papers_split(results, dataset, counts)
        rows.append(row)
    table = pd.DataFrame(rows, columns=COLUMNS.split())
    return table.astype({"best_epoch": "Int64"})
