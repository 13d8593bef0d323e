"""A folder of parts, as one table."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from itemfair._errors import InputError, counted
from itemfair._files.formats.frames import to_arrow
from itemfair._files.formats.part_files import part_files
from itemfair._files.table.column_names import listed
from itemfair._files.table.table import Table

_SPLIT_WORDS = {"train", "valid", "val", "validation", "dev", "test"}


def read_folder(
    folder: Path, read_dataset: Callable[[Path], Table], read_part: Callable[[Path], Table]
) -> Table:
    """`read_dataset` takes a whole folder of Parquet files, and `read_part` any other file."""
    name, files = str(folder), part_files(folder)
    names = [file.relative_to(folder).as_posix() for file in files]
    if not files:
        raise InputError(f"{name} is a folder without files. Check the path.")
    if all(map(_is_parquet, files)):
        table = read_dataset(folder)
    else:
        if partitioned := [inside for inside in names if "=" in Path(inside).parent.as_posix()]:
            raise InputError(
                f"{name} keeps a column in the names of its folders, as in {partitioned[0]}. "
                "Save it as Parquet, or without partitions."
            )
        table = _joined(name, dict(zip(names, map(read_part, files), strict=True)))
    stems = {"".join(c if c.isalpha() else " " for c in inside.casefold()) for inside in names}
    if len({word for stem in stems for word in stem.split()} & _SPLIT_WORDS) > 1:
        raise InputError(
            f"{name} holds {listed(names)}, which look like the sets of a split, not like parts of "
            "one table. Give the file that you mean, or a dataset's as `train`, `valid` and `test`."
        )
    return table.with_remarks(counted(len(files), "part"))


def _is_parquet(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PAR1"
    except OSError:
        return False  # reading it as a part says why


def _joined(name: str, parts: dict[str, Table]) -> Table:
    parts = {inside: part for inside, part in parts.items() if len(part)}
    if not parts:
        return Table.of(name)
    (first_name, first), *others = parts.items()
    for inside, part in others:
        if part.found.numbered_rows is not None or first.found.numbered_rows is not None:
            raise InputError(f"{name} has parts without users' ids. Join them into one file.")
        if sorted(part.header) != sorted(first.header) or part.found.shape != first.found.shape:
            one, other = (each.found.shape or listed(each.header) for each in (first, part))
            raise InputError(
                f"{name} is no one table: {first_name} has {one}, but {inside} has {other}. Keep "
                "only the parts of one table in the folder, or give one file."
            )
    columns = [
        _stacked(
            [
                part.columns[at if part.header == first.header else part.header.index(title)]
                for part in parts.values()
            ]
        )
        for at, title in enumerate(first.header)
    ]
    source = replace(first.source, name=name, parts=tuple(parts))
    origins = np.concatenate([part.numbers() for part in parts.values()])
    places = np.repeat(np.arange(len(parts)), [len(part) for part in parts.values()])
    table = Table(source, first.header, tuple(columns), origins, places, first.found)
    return table.with_findings(notes=tuple(x for part in parts.values() for x in part.found.notes))


def _stacked(columns: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    types = {column.type for column in columns}
    if types == {pa.string(), pa.large_string()}:
        columns = [column.cast(pa.large_string()) for column in columns]
    elif len(types) > 1:
        return to_arrow([value for column in columns for value in column.to_pylist()])
    return pa.chunked_array([chunk for column in columns for chunk in column.chunks])
