"""A part holds one job's rows of the result tables."""

import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from itemfair._files.writing.atomic import write_json
from itemfair._files.writing.results import read_csv
from itemfair._files.writing.rows import rows_text, stored_rows
from itemfair._report.results import Results

Tables = dict[str, pd.DataFrame]  # by name; the job adds its dataset and model to each row
BY_EPOCH = "dataset model seed epoch kept valid_ndcg k measure value"  # two tables' columns


def write_part(path: Path, tables: Tables, labels: dict[str, Any]) -> None:
    rows = {name: [labels | row for row in x.to_dict("records")] for name, x in tables.items()}
    write_json(path, rows)


def gathered(parts: Iterable[Path], name: str, columns: str) -> pd.DataFrame:
    """The table as it would be read from a result file."""
    return read_csv(io.StringIO(rows_text(stored_rows(parts, name), columns.split())))


def read_results(paths: Sequence[Path], columns: Mapping[str, str]) -> Results:
    """The tables that `columns` names, each from its result file or else from the parts."""
    whole = {path.stem: path for path in paths if path.suffix == ".csv"}
    parts = [path for path in paths if path.suffix != ".csv"]
    return Results(
        {
            name: read_csv(whole[name]) if name in whole else gathered(parts, name, columns[name])
            for name in columns
        }
    )
