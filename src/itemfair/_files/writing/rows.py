"""Result tables as plain rows. Gathering them needs no pandas, which is most of a job's start."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from itemfair._files.writing.atomic import read_json

Row = dict[str, Any]
# Text that a spreadsheet would run gets a leading apostrophe. So does text that already looks
# guarded, which makes the guard reversible. Plain negative numbers are harmless.
FORMULA = re.compile(r"^(?!-\d+$)(?='*[=+\-@\t\r])")


def stored_rows(parts: Iterable[Path], table: str) -> list[Row]:
    return [row for path in parts for row in read_json(path).get(table, [])]


def _cells(values: list[Any]) -> list[str]:
    """Whole numbers stay whole, though some rows lack them, unless others are fractions."""
    has_fractions = any(type(value) is float for value in values)

    def text(value: Any) -> str:
        if isinstance(value, str):
            return FORMULA.sub("'", value)
        if value is None or math.isnan(value):
            return "NaN"
        return str(float(value) if has_fractions and type(value) is int else value)

    return list(map(text, values))


def rows_text(rows: Sequence[Row], columns: Sequence[str]) -> str:
    """As `csv_text` writes a table."""
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*(_cells([row.get(x) for row in rows]) for x in columns), strict=True))
    return text.getvalue()
