"""Result tables as CSV, at full precision and safe to open in a spreadsheet."""

from contextlib import suppress
from pathlib import Path

import pandas as pd

from itemfair._files.writing.atomic import write_text

# Text that a spreadsheet would run gets a leading apostrophe. So does text that already looks
# guarded, which makes the guard reversible. Plain negative numbers are harmless.
_FORMULA = r"^(?!-\d+$)(?='*[=+\-@\t\r])"
_GUARD = r"^'(?='*[=+\-@\t\r])"
_NAMES = ("dataset", "model", "run_a", "run_b", "group")


def csv_text(table: pd.DataFrame) -> str:
    guarded = {
        column: table[column].astype(object).str.replace(_FORMULA, "'", regex=True)
        for column in table
        if len(table) and pd.api.types.infer_dtype(table[column]) == "string"
    }
    return str(table.assign(**guarded).to_csv(index=False, na_rep="NaN", lineterminator="\n"))


def write_csv(path: str | Path, table: pd.DataFrame) -> None:
    write_text(path, csv_text(table))


def read_csv(path: str | Path) -> pd.DataFrame:
    """Read a table that `write_csv` wrote."""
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
