"""Excel workbooks."""

import io
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from itemfair._errors import InputError, option, suggest
from itemfair._files.formats.forms import HEAD_ROWS, AllLines, LineHints, Lines
from itemfair._files.formats.text.rows import find_header, gather, is_blank, title_note
from itemfair._files.table.column_names import listed
from itemfair._files.table.kinds import Kind, Reading
from itemfair._files.table.limits import MAX_CELLS
from itemfair._files.table.table import Table
from itemfair._files.table.values import as_text

_MAX_SHEET_ROWS = 2**20  # Excel's own limit
_Sheet = list[tuple[int, list[str]]]


def read_workbook(
    content: bytes, name: str, kind: Kind, reading: Reading, hints: LineHints
) -> Table | Lines:
    sheets = _read_sheets(content, name)
    if not sheets:
        return Table.of(name)
    heads = {title: [row for _, row in rows[:HEAD_ROWS]] for title, rows in sheets.items()}
    headers = {title: find_header(head, kind, reading, hints) for title, head in heads.items()}
    if reading.sheet is not None and len(sheets) > 1:
        if reading.sheet not in sheets:
            raise InputError(
                f"{name} has no sheet '{reading.sheet}'. {suggest(reading.sheet, sheets)}"
            )
        titles = [reading.sheet]
    else:
        titles = [title for title in sheets if headers[title] is not None] or list(sheets)
    if len(titles) > 1:
        raise InputError(f"{name} has the sheets {listed(titles)}. Choose with {option('sheet')}.")
    (title,) = titles
    sheet, at, advice = sheets[title], headers[title], hints.advice_on_long_lines
    if at is None:
        return Lines(
            name,
            kind,
            reading,
            first_rows=heads[title],
            cut_all=lambda: _all_lines(sheet),
            as_table=lambda header: gather(sheet, header, name, "row", advice),
        )
    table = gather(sheet[at + 1 :], heads[title][at], name, "row", advice)
    return table.with_notes(*title_note(name, at))


def _all_lines(sheet: _Sheet) -> AllLines:
    filled = dict(sheet)
    numbers = range(sheet[0][0], sheet[-1][0] + 1)
    rows = pa.array([filled.get(number, []) for number in numbers], pa.list_(pa.large_string()))
    return AllLines.of(rows, np.array(numbers), "row")


def _read_sheets(content: bytes, name: str) -> dict[str, _Sheet]:
    """The filled rows of each sheet that has any, with their numbers."""
    values, cells = [], 0
    for title, number, row in _workbook_rows(content, name):
        cells += len(row)
        if cells > MAX_CELLS or number > _MAX_SHEET_ROWS:
            raise InputError(
                f"{name} spans more than {MAX_CELLS:,} cells or {_MAX_SHEET_ROWS:,} rows, "
                "the limit. Save it as CSV."
            )
        values.append((title, number, row))
    sheets: dict[str, _Sheet] = {}
    for title, number, row in values:
        if not is_blank(texts := [as_text(value) or "" for value in row]):
            sheets.setdefault(title, []).append((number, texts))
    return sheets


def _workbook_rows(content: bytes, name: str) -> Iterator[tuple[str, int, Sequence[object]]]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers state too few rows
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                yield sheet.title, number, row
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{name} is not a readable workbook ({error}). Save it again.") from None
