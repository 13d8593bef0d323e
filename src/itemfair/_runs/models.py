"""A table that holds the lists of several models, as a run for each."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from itemfair._errors import InputError, suggest
from itemfair._files.pairs.oddities import lookalike_note
from itemfair._files.table.kinds import RUN
from itemfair._files.table.table import Table
from itemfair._files.table.values import read_ids
from itemfair._runs.inputs import Inputs


def open_runs(inputs: Inputs, sources: Mapping[str, Any]) -> dict[str, tuple[Table, Any]]:
    """By each run's name, its table and its source."""
    found: list[tuple[str, str | None, Table]] = []
    for name, source in sources.items():
        table = inputs.open(source, name, RUN)
        if "model" not in table.roles:
            found.append((name, None, table))
            continue
        parts = _by_model(inputs, table)
        found += [(name, model, inputs.add(part)) for model, part in parts.items()]
    times = Counter(model or name for name, model, _ in found)
    runs = {}
    for name, model, table in found:
        is_clear = model is None or times[model] == 1
        runs[(model or name) if is_clear else f"{name}: {model}"] = table, sources[name]
    return runs


def _by_model(inputs: Inputs, table: Table) -> dict[str, Table]:
    models, only = read_ids(table, "model"), inputs.options.get("model")
    names = models.labels.to_pylist()
    if only is not None and only not in names:
        raise InputError(f"{table.name} has no model '{only}'. {suggest(only, names)}")
    inputs.note(table, *lookalike_note(models.labels, "model"))
    by_model = np.argsort(models.codes, kind="stable")
    rows = np.split(by_model, np.cumsum(np.bincount(models.codes))[:-1])
    return {
        name: replace(table.take(its), source=replace(table.source, name=f"{table.name} ({name})"))
        for name, its in zip(names, rows, strict=True)
        if only in (None, name)
    }
