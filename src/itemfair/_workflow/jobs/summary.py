"""The jobs that gather the parts' rows into result tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from itemfair._files.writing.rows import rows_text, stored_rows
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


def tables(settings: Gather, parts: list[Path]) -> dict[str, str]:
    return {
        name: rows_text(stored_rows(parts, name), columns.split())
        for name, columns in settings.columns.items()
    }


def notes(settings: Notes, parts: list[Path]) -> dict[str, str]:
    """Any job may leave notes. Each stands once, and those on one dataset and model together."""
    rows = [
        (each.dataset, each.model, "warning", f"The results lack {each.what}. {each.cause}")
        for each in (Missing(**fields) for fields in settings.missing)
    ]
    rows += [
        (row.get("dataset", ""), row.get("model") or "", row["level"], row["note"])
        for row in stored_rows(parts, "notes")
    ]
    order = [(dataset, name) for dataset, names in settings.models.items() for name in ["", *names]]
    places = {pair: place for place, pair in enumerate(order)}
    rows, columns = sorted(dict.fromkeys(rows), key=lambda x: places.get(x[:2], -1)), NOTES["notes"]
    named = [dict(zip(columns.split(), row, strict=True)) for row in rows]
    return {"notes": rows_text(named, columns.split())}
