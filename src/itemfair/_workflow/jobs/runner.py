"""Calling a job's function with what its parameters ask for, and storing what it returns.

That is the tables of its `part`, or else the text of each output, by name.

`settings` and `context` are the two dataclasses, and `memo` is the job's `Memo`. Any other
parameter is the rule's input or output of that name, in the form of its annotation. A library is
imported only for a job that uses it.
"""

import json
import logging
import os
from dataclasses import is_dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, get_args, get_origin, get_type_hints

from itemfair._analyses.memo import Memo
from itemfair._files.writing.atomic import sha256, write_text
from itemfair._workflow.jobs.job import CONTEXT, EVERY_RULE, FORCED
from itemfair._workflow.jobs.logs import JobLog

log = logging.getLogger(__name__)


def _rebuilt(kind: Any, value: Any) -> Any:
    """The dataclass that `value` was before it became JSON."""
    if get_origin(kind) is list:
        return [_rebuilt(get_args(kind)[0], each) for each in value]
    for option in (kind, *get_args(kind)):
        if isinstance(option, type) and is_dataclass(option) and value is not None:
            fields = get_type_hints(option)
            return option(**{name: _rebuilt(fields[name], part) for name, part in value.items()})
    return value


def _opened(kind: Any, paths: list[Path], job: dict[str, Any]) -> Any:
    if kind == list[Path]:
        return paths
    if kind == dict[str, Path]:
        return dict(zip(job["models"], paths, strict=True))
    if kind in (Path, Path | None):
        return next(iter(paths), None)
    if kind.__name__ == "Split":
        from itemfair._datasets.stored import read_split

        return read_split(paths[0].parent)
    from itemfair._analyses.parts import read_results

    return read_results(paths, job["reads"])


def _forced_by(names: list[str]) -> str | None:
    forced = json.loads(os.getenv(FORCED, '{"names": []}'))
    return forced["run"] if {EVERY_RULE, *names} & set(forced["names"]) else None


def run(job: dict[str, Any], given: dict[str, Any], own_log: JobLog) -> None:
    function = resolve_name(job["function"])
    kinds = {name: kind for name, kind in get_type_hints(function).items() if name != "return"}
    paths = {name: [Path(path) for path in files] for name, files in given["files"].items()}
    forced_by = _forced_by([own_log.rule, *given["outputs"]])
    context = dict(json.loads(os.environ[CONTEXT]), forced_by=forced_by)
    values = {"settings": job["settings"], "context": context}
    if "memo" in kinds:
        common = [job["code"], job["settings"], *map(sha256, paths.get("split", []))]
        values["memo"] = Memo(own_log.memo, json.dumps(common))
        if forced_by:
            values["memo"].forget_unused()
    arguments = {
        name: _rebuilt(kind, values[name]) if name in values else _opened(kind, paths[name], job)
        for name, kind in kinds.items()
    }
    made = function(**arguments) or {}
    if "memo" in values:
        values["memo"].forget_unused()
    if "part" in paths:
        from itemfair._analyses.parts import write_part

        for note in made["notes"].itertuples() if "notes" in made else ():
            log.info("%s: %s", note.level.capitalize(), note.note)
        write_part(paths["part"][0], made, given["labels"])
        return
    for output, text in made.items():
        write_text(paths[output][0], text)
