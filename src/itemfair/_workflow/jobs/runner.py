"""Calling a job's function with what its parameters ask for, and storing the tables it returns.

`settings` and `context` are the two dataclasses. Any other parameter is the rule's input or output
of that name, in the form of its annotation.
"""

import json
import logging
import os
import sys
from dataclasses import is_dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, get_args, get_type_hints

from itemfair._analyses.inputs import Runs
from itemfair._analyses.parts import write_part
from itemfair._datasets.stored import Split, read_split
from itemfair._files.writing.results import write_csv
from itemfair._report.results import Results
from itemfair._workflow.jobs.job import CONTEXT, FORCED

Files = dict[str, list[str]]
log = logging.getLogger(__name__)


def _rebuilt(kind: Any, value: Any) -> Any:
    """The dataclass that `value` was before it became JSON."""
    for option in (kind, *get_args(kind)):
        if isinstance(option, type) and is_dataclass(option) and value is not None:
            fields = get_type_hints(option)
            return option(**{name: _rebuilt(fields[name], part) for name, part in value.items()})
    return value


def _opened(kind: Any, paths: list[Path], models: list[str]) -> Any:
    if kind is Split:
        return read_split(paths[0].parent)
    if kind is Results:
        return Results.read(paths)
    if kind == Runs:
        return dict(zip(models, paths, strict=True))
    return paths if kind == list[Path] else next(iter(paths), None)


def _context(names: list[str]) -> dict[str, Any]:
    forced = json.loads(os.getenv(FORCED, '{"names": []}'))
    forced_by = forced["run"] if set(names) & set(forced["names"]) else None
    return dict(json.loads(os.environ[CONTEXT]), forced_by=forced_by)


def run(job: dict[str, Any], files: Files, labels: dict[str, Any], names: list[str]) -> None:
    """`names` are those by which a user can force this job: its rule's and its outputs'."""
    function = resolve_name(job["function"])
    paths = {name: [Path(path) for path in given] for name, given in files.items()}
    values = {"settings": job["settings"], "context": _context(names)}
    arguments = {
        name: _rebuilt(kind, values[name])
        if name in values
        else _opened(kind, paths[name], job["models"])
        for name, kind in get_type_hints(function).items()
        if name != "return"
    }
    tables = function(**arguments) or {}
    if "part" in paths:
        for note in tables["notes"].itertuples() if "notes" in tables else ():
            log.info("%s: %s", note.level.capitalize(), note.note)
        write_part(paths["part"][0], tables, labels)
        return
    declared = getattr(sys.modules[function.__module__], "TABLES", {})
    for name, table in tables.items():
        write_csv(paths[name][0], table[declared[name].split()] if declared else table)
