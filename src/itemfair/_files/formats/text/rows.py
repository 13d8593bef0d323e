"""Rows of text cells, from a delimited file or a sheet: their header, and their table."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from itemfair._errors import InputError, counted, option
from itemfair._files.formats.forms import LineHints, Rows
from itemfair._files.table.column_names import is_header
from itemfair._files.table.kinds import Kind, Reading
from itemfair._files.table.table import Table


def find_header(rows: Rows, kind: Kind, reading: Reading, hints: LineHints) -> int | None:
    for at, row in enumerate(rows):
        if is_header(row, kind, reading):
            return at
    for at, row in enumerate(rows):
        # Below the first line, a blank cell and some numbers are more likely data.
        if hints.is_other_header(row) and (at == 0 or row[0].strip()):
            return at
    return None


def is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


def gather(
    rows: Iterable[tuple[int, Sequence[str]]], header: list[str], name: str, unit: str, advice: str
) -> Table:
    """Skip blank rows, pad short ones, and refuse values that belong to no column."""
    columns: list[list[str]] = [[] for _ in header]
    origins = []
    for number, cells in rows:
        if is_blank(cells):
            continue
        if not is_blank(cells[len(header) :]):
            raise InputError(
                f"{name}, {unit} {number}: {len(cells)} values under "
                f"{counted(len(header), 'column')}. Name every column, put quotes around values "
                f"that hold the separator, or set {option('separator')}.{advice}"
            )
        origins.append(number)
        for place, column in enumerate(columns):
            column.append(cells[place] if place < len(cells) else "")
    arrays = [pa.chunked_array([pa.array(column, pa.large_string())]) for column in columns]
    return Table.of(name, header, arrays, np.array(origins, dtype=np.int64), unit)


def title_note(name: str, lines: int) -> list[str]:
    return [f"{name}: skipped {counted(lines, 'line')} above the header."] if lines else []
