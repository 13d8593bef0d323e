"""The one way in for users' data: any source to a table whose columns have roles."""

import io
import os
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from itemfair._errors import InputError
from itemfair._files.formats import columnar
from itemfair._files.formats.content import DAMAGE, STANDARD_INPUT, ZIP, decode, read_bytes, unpack
from itemfair._files.formats.delimited import read_delimited
from itemfair._files.formats.folder import read_folder
from itemfair._files.formats.foreign import is_collection, is_sparse, native
from itemfair._files.formats.jsontext import is_json, parse_json
from itemfair._files.formats.spreadsheet import read_workbook
from itemfair._files.layouts import arrays
from itemfair._files.layouts.nested import from_objects, from_series
from itemfair._files.layouts.wide import from_wide
from itemfair._files.table.columns import (
    ITEMS,
    Kind,
    Reading,
    assign_roles,
    is_header,
    listed,
    rival_columns,
)
from itemfair._files.table.limits import check_size
from itemfair._files.table.table import Table

_REFUSED = {
    rb"\x80[\x02-\x05]|\(dp0\n|\(lp0\n": "a pickle, which could run code and is never loaded",
    rb"\xd0\xcf\x11\xe0": "an old Excel file",
    rb"\x04\x22\x4d\x18|7z\xbc\xaf|Rar!\x1a": "compressed, but not with gzip, bzip2, xz or zstd",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or XML",
}


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def read_table(source: Any, label: str, kind: Kind, reading: Reading) -> Table:
    """Read a path, or an object that messages will call `label`."""
    if not is_path(source):
        return _with_roles(_from_object(source, label, kind, reading), kind, reading)

    def read_file(path: Any) -> Table:
        name = "standard input" if path == STANDARD_INPUT else str(path)
        return _parse(read_bytes(path, name), name, kind, reading)

    if source != STANDARD_INPUT and source != "" and os.path.isdir(source):  # noqa: PTH112
        return _with_roles(read_folder(Path(source), kind, reading, read_file), kind, reading)
    return _with_roles(read_file(source), kind, reading)


def read_content(content: bytes, name: str, kind: Kind, reading: Reading) -> Table:
    return _with_roles(_parse(content, name, kind, reading), kind, reading)


def _from_object(source: Any, label: str, kind: Kind, reading: Reading) -> Table:
    if pair := arrays.scored_pair(source, 2):
        return arrays.from_scored(*pair, label, kind)
    given, source = source, native(source)
    if isinstance(source, pd.DataFrame):
        if _is_bare(source) and not reading.header:
            return arrays.from_array(source.to_numpy(), label, kind, reading)
        return columnar.from_frame(source, label, kind, reading)
    if isinstance(source, pa.Table):
        return columnar.from_arrow(source.column_names, source.columns, label, kind, reading)
    if isinstance(source, pd.Series):
        if not kind.is_listing:
            return from_series(source, label, kind, reading)
        source = source.to_numpy()
    if is_sparse(source):
        return arrays.from_sparse(source, label, kind, reading)
    if isinstance(source, np.ndarray) and (source.ndim != 1 or source.dtype.kind != "O"):
        return arrays.from_array(source, label, kind, reading)
    if is_collection(source) and not isinstance(source, io.IOBase | bytearray):
        return from_objects(source, label, kind, reading)
    if kind is ITEMS and isinstance(source, int | np.integer):
        raise InputError(f"{label} is the number {source}. Give its size as `n_items`.")
    raise InputError(
        f"{label} has the type {type(given).__name__}. "
        "Give a path, a data frame, a dict or an array."
    )


def _is_bare(frame: pd.DataFrame) -> bool:
    """Whether a frame only wraps an array, with rows and columns numbered from 0."""
    return all(
        axis.name is None and isinstance(axis, pd.Index) and axis.equals(pd.RangeIndex(len(axis)))
        for axis in frame.axes
    )


def _with_roles(table: Table, kind: Kind, reading: Reading) -> Table:
    if len(table) and not is_header(table.header, kind, reading):
        table = from_wide(table, kind, reading)
    if not len(table):
        raise InputError(
            f"{table.name} is empty: it has no rows of data. Check the step that wrote it."
        )
    table.roles = assign_roles(table.header, table.name, kind, reading)
    table.notes += rival_columns(table, kind, reading)
    table.decimal = reading.decimal
    return table


def _parse(content: bytes, name: str, kind: Kind, reading: Reading) -> Table:
    if content.startswith(ZIP):
        archive = _archive(content, name)
        if "[Content_Types].xml" in archive.namelist():
            return read_workbook(content, name, kind, reading)
        if "format.npy" in archive.namelist():
            return arrays.read_sparse(content, name, kind, reading)
        content = _only_member(archive, name)
    if content.startswith(b"PAR1\x15"):
        return columnar.read_parquet(content, name, kind, reading)
    if content.startswith((b"ARROW1\0\0", b"\xff\xff\xff\xff")):
        return columnar.read_feather(content, name, kind, reading)
    if content.startswith(b"\x93NUMPY"):
        return arrays.read_npy(content, name, kind, reading)
    for signature, what in _REFUSED.items():
        if re.match(signature, content):
            raise InputError(f"{name} is {what}. Save the table as CSV, Parquet or xlsx.")
    notes: list[str] = []
    text = decode(content, name, reading.encoding, notes)
    if is_json(text, name):
        table = from_objects(parse_json(text, name), name, kind, reading)
    else:
        table = read_delimited(text, name, kind, reading)
    table.notes += notes
    return table


def _archive(content: bytes, name: str) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except DAMAGE as error:
        raise InputError(f"{name} is damaged or cut short ({error}). Get it again.") from None
    check_size(name, sum(member.file_size for member in archive.infolist()))
    return archive


def _only_member(archive: zipfile.ZipFile, name: str) -> bytes:
    members = [m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m]
    if any(member.endswith("/data.pkl") for member in members):
        raise InputError(
            f"{name} is torch's pickle, which could run code and is never loaded. "
            "Save the tensor with numpy.save, or pass it in Python."
        )
    if len(members) != 1:
        raise InputError(f"{name} holds {listed(members)}. Give one CSV, Parquet or xlsx file.")
    return unpack(lambda: archive.open(members[0]), name)
