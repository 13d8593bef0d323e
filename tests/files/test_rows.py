"""Rows are written as a table of them is."""

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from itemfair._files.writing.results import csv_text
from itemfair._files.writing.rows import rows_text

KINDS = {
    "text": st.text("a=-1'\",\n @"),
    "count": st.integers(-(10**6), 10**6),
    "number": st.floats(),
    "mixed": st.integers(0, 9) | st.floats(0, 1),
    "flag": st.booleans(),
}


@given(st.lists(st.fixed_dictionaries({name: kind | st.none() for name, kind in KINDS.items()})))
def test_rows_and_tables_give_the_same_text(rows):
    table = pd.DataFrame(rows, columns=list(KINDS))
    is_whole = not any(type(row["mixed"]) is float for row in rows)
    table = table.astype(dict.fromkeys(["count", "mixed"][: 1 + is_whole], "Int64"))
    assert rows_text(rows, list(KINDS)) == csv_text(table)
