"""The one way in for users' data: open a format, decide the layout, give the columns roles."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from itemfair._errors import InputError
from itemfair._files.formats.columnar import read_parquet
from itemfair._files.formats.content import STANDARD_INPUT, read_bytes
from itemfair._files.formats.files import open_content
from itemfair._files.formats.folder import read_folder
from itemfair._files.formats.objects import open_object
from itemfair._files.layouts.choose import as_table, line_hints, narrowed
from itemfair._files.table.column_names import rival_columns
from itemfair._files.table.kinds import Kind, Reading
from itemfair._files.table.roles import assign_roles, without_ignored
from itemfair._files.table.table import Table


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def read_table(source: Any, label: str, kind: Kind, reading: Reading) -> Table:
    """Read a path, or an object that messages will call `label`."""

    def read_file(path: Any) -> Table:
        name = "standard input" if path == STANDARD_INPUT else str(path)
        return _from_content(read_bytes(path, name), name, kind, reading)

    def read_dataset(folder: Path) -> Table:
        return as_table(read_parquet(folder, str(folder)), kind, reading)

    if not is_path(source):
        table = as_table(open_object(source, label, kind, reading), kind, reading)
    elif source != STANDARD_INPUT and os.path.isdir(source):  # noqa: PTH112
        table = read_folder(Path(source), read_dataset, read_file)
    else:
        table = read_file(source)
    return _with_roles(table, kind, reading)


def read_content(content: bytes, name: str, kind: Kind, reading: Reading) -> Table:
    return _with_roles(_from_content(content, name, kind, reading), kind, reading)


def _from_content(content: bytes, name: str, kind: Kind, reading: Reading) -> Table:
    cells = open_content(content, name, kind, reading, line_hints(kind, reading))
    return as_table(cells, kind, reading)


def _with_roles(table: Table, kind: Kind, reading: Reading) -> Table:
    table = narrowed(without_ignored(table, reading), kind, reading)
    if not len(table):
        raise InputError(
            f"{table.name} is empty: it has no rows of data. Check the step that wrote it."
        )
    table = table.with_findings(roles=assign_roles(table, kind, reading))
    table = table.with_notes(*rival_columns(table, kind, reading))
    return replace(table, source=replace(table.source, decimal=reading.decimal))
