"""The jobs that gather the parts' rows into result tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from itemfair._analyses.parts import Tables, gathered
from itemfair._workflow.records.missing import Missing

NOTES = {"notes": "dataset model level note"}


@dataclass(frozen=True)
class Gather:
    columns: dict[str, str]  # of each table
    models: dict[str, list[str]]  # of each dataset, in the order of the rows


@dataclass(frozen=True)
class Notes:
    models: dict[str, list[str]]
    missing: list[dict[str, Any]]


def tables(settings: Gather, parts: list[Path]) -> Tables:
    return {name: gathered(parts, name, columns) for name, columns in settings.columns.items()}


def notes(settings: Notes, parts: list[Path]) -> Tables:
    """Any job may leave notes. Those on one dataset and model stand together."""
    rows = [
        (each.dataset, each.model, "warning", f"The results lack {each.what}. {each.cause}")
        for each in (Missing(**fields) for fields in settings.missing)
    ]
    rows += gathered(parts, "notes", NOTES["notes"]).fillna("").to_numpy().tolist()
    table = pd.DataFrame(rows, columns=NOTES["notes"].split())
    order = [(dataset, name) for dataset, names in settings.models.items() for name in ["", *names]]
    places = {pair: place for place, pair in enumerate(order)}
    table.index = [places.get(pair, -1) for pair in zip(table.dataset, table.model, strict=True)]
    return {"notes": table.sort_index(kind="stable")}
