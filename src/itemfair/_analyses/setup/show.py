"""The tables of datasets and hyperparameters, and the words for how the models were trained."""

import json
from collections.abc import Mapping
from functools import partial
from math import prod
from typing import Any

from itemfair._models.recbole.defaults import default_hyperparameters
from itemfair._report.latex import RULE, Rows, escape, ragged, tabular, whole, wrapped
from itemfair._report.numbers import joined
from itemfair._report.outline import Outline, Results, Table

_LEARNERS = {"adamw": "AdamW", "sgd": "SGD", "rmsprop": "RMSprop"}
_QUIRKS = {
    "Pop": "Pop counts one epoch's sampled negatives too.",
    "ItemKNN": "ItemKNN picks among equally similar neighbours by an unstable selection.",
    "NGCF": "NGCF ranks with message dropout on.",
}


def tables(study: Outline) -> dict[str, Table]:
    grids = {name: entry.get("grid", {}) for name, entry in study.config["model_catalogue"].items()}
    counts = {name: x for name, x in study.published_counts.items() if name in study.models}
    spaces = {"search_spaces": Table(partial(_search_spaces, grids=grids), reads=[])}
    return {
        "datasets": Table(partial(_datasets, published=counts), reads=["datasets"]),
        **(spaces if any(grids.values()) else {}),
        **study.each("hyperparameters", _hyperparameters, reads=["training", "search"]),
    }


def _value(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return f"{value:.10f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)


def has_published_counts(study: Outline) -> bool:
    return any(dataset in study.published_counts for dataset in study.datasets)


def _datasets(results: Results, published: Mapping[str, Mapping[str, list[int]]]) -> str:
    rows: Rows = []
    width = 6 + bool(published)
    for stage, group in results.table("datasets").groupby("stage", sort=False):
        rows += [RULE] if rows else []
        for row in group.itertuples():
            counts, verdict = [row.users, row.items, row.interactions], "not used"
            if paper := published.get(row.dataset):
                verdict = "same" if paper[stage] == counts else r"\textbf{differs}"
            sparsity = rf"{100 * row.sparsity:.4f}\%"
            rows.append(
                [escape(row.dataset), stage, *map(whole, counts), sparsity, verdict][:width]
            )
    header = ["Dataset", "Stage", "Users", "Items", "Interactions", "Sparsity", "In the paper"]
    return tabular("llrrrrl"[:width], header[:width], rows)


def _search_spaces(results: Results, grids: Mapping[str, Mapping[str, list[Any]]]) -> str:
    rows: Rows = []
    for model, grid in grids.items():
        rows += [r"\addlinespace"] if rows and grid else []
        first = [escape(model), whole(prod(map(len, grid.values())))]
        for key, values in grid.items():
            rows.append([*first, escape(key), ragged(escape(", ".join(map(_value, values))))])
            first = ["", ""]
    header = ["Model", "Points", "Hyperparameter", "Values"]
    return tabular("lrl" + wrapped(0.55), header, rows)


def _hyperparameters(results: Results, dataset: str) -> str:
    training = results.table("training", dataset).drop_duplicates("model")
    trials = results.table("search", dataset).groupby("model").size()
    is_validated, rows = bool(training["valid_ndcg"].notna().any()), []
    for row in training.itertuples():
        values = json.loads(row.hyperparameters).items()
        text = ", ".join(rf"\mbox{{{escape(f'{key}: {_value(x)}')}}}" for key, x in values)
        counts = [trials.get(row.model)] if len(trials) else []
        counts += [row.best_epoch or None, row.epochs or None]
        named = [escape(row.model), ragged(text or "none")]
        rows.append([*named, *map(whole, counts), *([f"{row.valid_ndcg:.4f}"] * is_validated)])
    numbers = [*(["Trials"] if len(trials) else []), "Kept", "Epochs", *(["NDCG"] * is_validated)]
    columns = "l" + wrapped(0.5) + "r" * len(numbers)
    return tabular(columns, ["Model", "Hyperparameters", *numbers], rows)


def _optimiser(values: Mapping[str, Any]) -> str:
    name, decay = str(values["learner"]), values["weight_decay"]
    name = _LEARNERS.get(name, name.capitalize())
    return f"{name} with a weight decay of {_value(decay)}" if decay else name


def optimisers(results: Results, study: Outline) -> str:
    """A sentence, unless no model has an optimiser. RecBole's own file for a model may set one."""
    used: dict[str, dict[str, list[str]]] = {}  # the datasets, by optimiser and model
    for row in results.table("training").drop_duplicates(["dataset", "model"]).itertuples():
        if row.model in study.networks:
            algorithm = study.config["model_catalogue"][row.model]["algorithm"]
            values = default_hyperparameters(algorithm) | json.loads(row.hyperparameters)
            if "learner" in values:
                models = used.setdefault(_optimiser(values), {})
                models.setdefault(row.model, []).append(row.dataset)
    if len(used) < 2:
        return "".join(f"The optimiser was {optimiser}." for optimiser in used)
    clauses = [
        f"{optimiser} for "
        + joined(x if on == study.datasets else f"{x} (on {joined(on)})" for x, on in who.items())
        for optimiser, who in used.items()
    ]
    return f"The optimiser was {'; '.join(clauses)}."


def with_published_values(results: Results) -> list[str]:
    """The datasets on which every fitted model has the paper's hyperparameters."""
    replayed = results.table("reproduction_verdicts").query("replayed == True")
    return [
        str(dataset)
        for dataset, rows in replayed.groupby("dataset", sort=False)
        if set(results.table("training", str(dataset))["model"]) <= set(rows["model"])
    ]


def quirks(study: Outline) -> str:
    """Those that act on this study's models and splits."""
    models = {model for dataset in study.as_published for model in study.models[dataset]}
    entries, datasets = (study.config[f"{kind}_catalogue"] for kind in ("model", "dataset"))
    algorithms = {entries[model]["algorithm"] for model in models & set(entries)}
    sentences = [words for algorithm, words in _QUIRKS.items() if algorithm in algorithms]
    if timed := [x for x in study.as_published if datasets[x]["order"] == "time"]:
        sentences.append(
            f"The unstable sort by time also numbers the items of {joined(timed)}, and so breaks "
            "ties in ranking."
        )
    return " ".join(sentences)
