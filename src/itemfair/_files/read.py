"""The one way in for users' data: any source to a table whose columns have roles."""

import io
import os
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from itemfair._errors import InputError
from itemfair._files import columnar
from itemfair._files.columns import ITEMS, Kind, Reading, assign_roles, listed
from itemfair._files.content import DAMAGE, STANDARD_INPUT, ZIP, decode, read_bytes, unpack
from itemfair._files.delimited import read_delimited
from itemfair._files.limits import check_size
from itemfair._files.nested import from_objects, read_json
from itemfair._files.spreadsheet import read_workbook
from itemfair._files.table import Table

_REFUSED = {
    rb"\x80[\x02-\x05]|\(dp0\n|\(lp0\n": "a pickle, which could run code and is never loaded",
    rb"\xd0\xcf\x11\xe0": "an old Excel file",
    rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18": "compressed, but not with gzip",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or XML",
}


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def read_table(source: Any, label: str, kind: Kind, reading: Reading) -> Table:
    """Read a path, or an object that messages will call `label`."""
    if is_path(source):
        name = "standard input" if source == STANDARD_INPUT else str(source)
        if source != STANDARD_INPUT and Path(source).is_dir():
            table = columnar.read_parquet(Path(source), name, kind, reading)
        else:
            table = _parse(read_bytes(source, name), name, kind, reading)
    elif isinstance(source, pd.DataFrame):
        table = columnar.from_frame(source, label, kind, reading)
    elif isinstance(source, pa.Table) or hasattr(source, "to_arrow"):
        arrow = source if isinstance(source, pa.Table) else source.to_arrow()
        table = columnar.from_arrow(arrow.column_names, arrow.columns, label, kind, reading)
    elif isinstance(source, pd.Series) and kind is not ITEMS:
        table = from_objects(source.to_dict(), label, kind, reading)
    elif hasattr(source, "tocsr"):
        raise InputError(f"{label} is a sparse matrix. Give its users and items as a data frame.")
    elif hasattr(source, "__array__"):
        table = columnar.from_array(np.asarray(source), label, kind)
    elif isinstance(source, Iterable) and not isinstance(source, bytes | io.IOBase):
        table = from_objects(source, label, kind, reading)
    else:
        raise InputError(
            f"{label} has the type {type(source).__name__}. "
            "Give a path, a data frame, a dict or an array."
        )
    return _with_roles(table, kind, reading)


def read_content(content: bytes, name: str, kind: Kind, reading: Reading) -> Table:
    return _with_roles(_parse(content, name, kind, reading), kind, reading)


def _with_roles(table: Table, kind: Kind, reading: Reading) -> Table:
    if not len(table):
        raise InputError(
            f"{table.name} is empty: it has no rows of data. Check the step that wrote it."
        )
    table.roles = assign_roles(table.header, table.name, kind, reading)
    table.decimal = reading.decimal
    return table


def _parse(content: bytes, name: str, kind: Kind, reading: Reading) -> Table:
    if content.startswith(ZIP):
        only_member = _unzip(content, name)
        if only_member is None:
            return read_workbook(content, name, kind, reading)
        content = only_member
    if content.startswith(b"PAR1\x15"):
        return columnar.read_parquet(content, name, kind, reading)
    if content.startswith(b"\x93NUMPY"):
        return columnar.read_npy(content, name, kind)
    for signature, what in _REFUSED.items():
        if re.match(signature, content):
            raise InputError(f"{name} is {what}. Save the table as CSV, Parquet or xlsx.")
    notes: list[str] = []
    text = decode(content, name, reading.encoding, notes)
    is_json = re.match(r'\s*(\{\s*["\'}]|\[\s*([]["{\d-]|null))', text) or (
        re.match(r"\s*[{[]", text) and ".json" in name.casefold()
    )
    table = (read_json if is_json else read_delimited)(text, name, kind, reading)
    table.notes += notes
    return table


def _unzip(content: bytes, name: str) -> bytes | None:
    """The only file in a zip archive, or None for a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except DAMAGE as error:
        raise InputError(f"{name} is damaged or cut short ({error}). Get it again.") from None
    check_size(name, sum(member.file_size for member in archive.infolist()))
    if "[Content_Types].xml" in archive.namelist():
        return None
    members = [m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m]
    if len(members) != 1:
        raise InputError(f"{name} holds {listed(members)}. Give one CSV, Parquet or xlsx file.")
    return unpack(lambda: archive.open(members[0]), name)
