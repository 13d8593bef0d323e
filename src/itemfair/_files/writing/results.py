"""Result tables as CSV, at full precision and safe to open in a spreadsheet."""

import re
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import pandas as pd

from itemfair._files.writing.rows import FORMULA

_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
_NAMES = ("dataset", "model", "run_a", "run_b", "group")


def csv_text(table: pd.DataFrame) -> str:
    guarded = {
        column: table[column].astype(object).str.replace(FORMULA, "'", regex=True)
        for column in table
        if len(table) and pd.api.types.infer_dtype(table[column]) == "string"
    }
    return str(table.assign(**guarded).to_csv(index=False, na_rep="NaN", lineterminator="\n"))


def _column(name: str, texts: list[str]) -> "pd.Series[Any]":
    if name in _NAMES or not texts:
        return pd.Series([_GUARD.sub("", text) for text in texts], dtype=object)
    if set(texts) <= {"True", "False"}:
        return pd.Series([text == "True" for text in texts])
    number = int if all(map(str.isdigit, texts)) else float
    with suppress(ValueError):  # Python's own parser keeps the last digit
        return pd.Series([number(text) for text in texts])
    return pd.Series(texts, dtype=object)


def read_csv(path: str | Path | IO[str]) -> pd.DataFrame:
    """Read a table that `csv_text` or `rows_text` wrote."""
    table = pd.read_csv(path, dtype=object, keep_default_na=False)
    columns = zip(table.columns, table.to_numpy().T.tolist(), strict=True)
    return pd.DataFrame({name: _column(name, texts) for name, texts in columns})
