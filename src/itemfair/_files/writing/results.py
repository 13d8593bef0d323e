"""Result tables as CSV, at full precision and safe to open in a spreadsheet."""

from contextlib import suppress
from pathlib import Path
from typing import IO

import pandas as pd

from itemfair._files.writing.rows import FORMULA

_GUARD = r"^'(?='*[=+\-@\t\r])"
_NAMES = ("dataset", "model", "run_a", "run_b", "group")


def csv_text(table: pd.DataFrame) -> str:
    guarded = {
        column: table[column].astype(object).str.replace(FORMULA, "'", regex=True)
        for column in table
        if len(table) and pd.api.types.infer_dtype(table[column]) == "string"
    }
    return str(table.assign(**guarded).to_csv(index=False, na_rep="NaN", lineterminator="\n"))


def read_csv(path: str | Path | IO[str]) -> pd.DataFrame:
    """Read a table that `csv_text` or `rows_text` wrote."""
    table = pd.read_csv(path, dtype=object, keep_default_na=False)
    for name, texts in table.items():
        if name in _NAMES:
            table[name] = texts.str.replace(_GUARD, "", regex=True)
        elif len(texts) and texts.isin(["True", "False"]).all():
            table[name] = texts == "True"
        else:
            with suppress(ValueError):  # Python's own parser keeps the last digit
                table[name] = texts.map(int if texts.str.isdigit().all() else float)
    return table
