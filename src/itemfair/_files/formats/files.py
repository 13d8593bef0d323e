"""A file's cells. Its content decides the format."""

import io
import re
import zipfile
from typing import Any

import numpy as np

from itemfair._errors import InputError
from itemfair._files.formats.columnar import read_feather, read_parquet
from itemfair._files.formats.content import DAMAGE, ZIP, decode, unpack
from itemfair._files.formats.forms import Cells, LineHints
from itemfair._files.formats.frames import to_arrow
from itemfair._files.formats.jsontext import is_json, parse_json
from itemfair._files.formats.objects import open_array, open_collection, open_sparse
from itemfair._files.formats.spreadsheet import read_workbook
from itemfair._files.formats.text.delimited import Delimited
from itemfair._files.table.column_names import listed
from itemfair._files.table.kinds import DATASET, Kind, Reading
from itemfair._files.table.limits import check_size
from itemfair._files.table.table import Table

_REFUSED = {
    rb"\x80[\x02-\x05]|\(dp0\n|\(lp0\n": "a pickle, which could run code and is never loaded",
    rb"\xd0\xcf\x11\xe0": "an old Excel file",
    rb"\x04\x22\x4d\x18|7z\xbc\xaf|Rar!\x1a": "compressed, but not with gzip, bzip2, xz or zstd",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or XML",
}


def open_content(
    content: bytes, name: str, kind: Kind, reading: Reading, hints: LineHints
) -> Table | Cells:
    if content.startswith(ZIP):
        archive = _archive(content, name)
        if "[Content_Types].xml" in archive.namelist():
            return read_workbook(content, name, kind, reading, hints)
        if "format.npy" in archive.namelist():
            return open_sparse(_load_sparse(content, name), name, kind, reading)
        content = _only_member(archive, name)
    if content.startswith(b"PAR1\x15"):
        return read_parquet(content, name)
    if content.startswith((b"ARROW1\0\0", b"\xff\xff\xff\xff")):
        return read_feather(content, name)
    if content.startswith(b"\x93NUMPY"):
        return _open_npy(content, name, kind, reading)
    for signature, what in _REFUSED.items():
        if re.match(signature, content):
            raise InputError(f"{name} is {what}. Save the table as CSV, Parquet or xlsx.")
    text, notes = decode(content, name, reading.encoding, marks_damage=kind is DATASET)
    if is_json(text, name):
        cells = open_collection(parse_json(text, name), name, kind, reading)
    else:
        cells = Delimited(name, kind, reading, hints).read(text)
    return cells.with_notes(*notes)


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


def _open_npy(content: bytes, name: str, kind: Kind, reading: Reading) -> Table | Cells:
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except (ValueError, EOFError, MemoryError):
        raise InputError(
            f"{name} is cut short or holds pickled objects, which are never loaded. "
            "Save it as an array of numbers or text."
        ) from None
    if array.dtype.names and array.ndim == 1:
        return Table.of(name, array.dtype.names, [to_arrow(array[n]) for n in array.dtype.names])
    return open_array(array, name, kind, reading)


def _load_sparse(content: bytes, name: str) -> Any:
    from scipy import sparse

    try:
        matrix = sparse.load_npz(io.BytesIO(content))
        if hasattr(matrix, "check_format"):
            matrix.check_format()
    except Exception as error:  # SciPy passes on whatever zipfile and NumPy raise
        raise InputError(f"{name} is no readable sparse matrix ({error}). Save it again.") from None
    return matrix
