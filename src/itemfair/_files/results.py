"""Result tables as CSV, at full precision and safe to open in a spreadsheet."""

from pathlib import Path

import pandas as pd

from itemfair._files.atomic import write_text

# Text that a spreadsheet would run gets a leading apostrophe. So does text that already looks
# guarded, which makes the guard reversible. Plain negative numbers are harmless.
_FORMULA = r"^(?!-\d+$)(?='*[=+\-@\t\r])"
_GUARD = r"^'(?='*[=+\-@\t\r])"
_NAMES = ("dataset", "model", "run_a", "run_b")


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
    table = pd.read_csv(
        path,
        converters=dict.fromkeys(_NAMES, str),
        keep_default_na=False,
        na_values=["NaN", "nan"],
        float_precision="round_trip",
    )
    for column in table.columns.intersection(_NAMES):
        table[column] = table[column].astype(object).str.replace(_GUARD, "", regex=True)
    return table
