"""A part holds one job's rows of the result tables."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from itemfair._files.writing.atomic import read_json, write_json

Tables = dict[str, pd.DataFrame]  # by name; the job adds its dataset and model to each row


def write_part(path: Path, tables: Tables, labels: dict[str, Any]) -> None:
    rows = {name: [labels | row for row in x.to_dict("records")] for name, x in tables.items()}
    write_json(path, rows)


def gathered(parts: Iterable[Path], name: str, columns: str) -> pd.DataFrame:
    rows = [row for path in parts for row in read_json(path).get(name, [])]
    table = pd.DataFrame(rows, columns=columns.split())
    # Whole numbers stay whole, though some rows lack them.
    counts = [c for c in table if {type(row.get(c)) for row in rows} == {int, type(None)}]
    return table.astype(dict.fromkeys(counts, "Int64"))
