"""Datasets are taken as they were published, with their faults."""

import numpy as np
import pandas as pd
import pytest

from itemfair import InputError
from itemfair._datasets.layouts import read_interactions

ROWS = pd.DataFrame(
    {
        "user": [*"aaabbb"],
        "item": [*"xyzxyw"],
        "rating": 4,
        "timestamp": 1_600_000_000 + np.arange(6),
    }
)


def pairs(raw):
    return [raw.user.label(row) + raw.item.label(row) for row in range(len(raw.user.codes))]


def with_fault(column, value, form, write):
    table = ROWS.astype(
        {column: object if isinstance(value, str) else "Int64"}
        if column in ("rating", "timestamp")
        else {}
    )
    table.loc[2, column] = value
    if form == "parquet":
        return write("data", table.astype({column: str} if value else {}).to_parquet())
    return write(
        "data", table.to_csv(index=False) if form == "csv" else table.to_json(orient="records")
    )


@pytest.mark.parametrize("form", ["csv", "parquet", "json"])
@pytest.mark.parametrize("value", [None, "NULL", "last week"])
@pytest.mark.parametrize("column", ["timestamp", "rating"])
def test_a_fault_in_an_unused_column_stops_nothing(column, value, form, write):
    for order in ("file", "random"):
        raw = read_interactions(with_fault(column, value, form, write), {"order": order})
        assert pairs(raw) == ["ax", "ay", "az", "bx", "by", "bw"]


@pytest.mark.parametrize("form", ["csv", "parquet", "json"])
@pytest.mark.parametrize(
    ("column", "value"),
    [("user", None), ("item", None), ("timestamp", None), ("timestamp", "NULL"), ("rating", None)],
)
def test_incomplete_rows_are_dropped_on_request_and_counted(column, value, form, write):
    path = with_fault(column, value, form, write)
    with pytest.raises(InputError, match=r"is missing \(1 such row.*`drop_incomplete: true`"):
        read_interactions(path, {"threshold": 3})
    raw = read_interactions(path, {"threshold": 3, "drop_incomplete": True})
    assert pairs(raw) == ["ax", "ay", "bx", "by", "bw"]
    assert raw.item.labels.to_pylist() == ["x", "y", "w"]
    assert list(raw.time - 1_600_000_000) == [0, 1, 3, 4, 5]
    assert ["dropped 1 row of 6" in note for note in raw.notes] == [True]


def test_a_time_that_is_not_needed_drops_no_row(write):
    path = with_fault("timestamp", None, "csv", write)
    assert len(pairs(read_interactions(path, {"order": "file", "drop_incomplete": True}))) == 6


def test_unused_columns_may_be_ambiguous(write):
    path = write(
        "data",
        ROWS.assign(date=1, time=2, stars=1, score=2)
        .drop(columns=["timestamp", "rating"])
        .to_csv(),
    )
    assert len(pairs(read_interactions(path, {"order": "file"}))) == 6


@pytest.mark.parametrize(
    "items",
    [
        ['"best of" trio', '7" singles', "plain"],
        ['"best of" trio', '"Heroes"', "plain"],
        ['"unclosed', "plain", 'closed"'],
        ['"unclosed', "plain", "more"],
    ],
)
@pytest.mark.parametrize("header", ["user\titem\tplays\n", "user\titem\tplays\n\n", ""])
def test_bare_quotes_between_tabs_are_part_of_the_id(items, header, write):
    path = write("data", header + "".join(f"u1\t{item}\t3\n" for item in items))
    definition = {} if header else {"dataset_header": ["user", "item", "plays"]}
    assert read_interactions(path, definition).item.labels.to_pylist() == items


@pytest.mark.parametrize("quoting", [0, 1])
def test_quoted_files_between_tabs_are_still_unquoted(quoting, write):
    items = ['7" singles', "a\tb", "c"]
    table = pd.DataFrame({"user": "u", "item": items, "text": ["two\nlines", "", '"']})
    path = write("data", table.to_csv(sep="\t", index=False, quoting=quoting))
    assert read_interactions(path, {}).item.labels.to_pylist() == items


@pytest.mark.parametrize("mark", ",\t")
def test_stray_quotes_and_bytes_in_a_review_lose_no_row(mark, write):
    lines = ["user,item,review", 'a,x,"so good', "a,y,café déjà vu", 'b,x,the 12"', "b,z,BAD"]
    content = "\n".join(lines).replace(",", mark).encode()
    assert pairs(read_interactions(write("data", content.replace(b"BAD", b"\xe9")), {})) == [
        "ax",
        "ay",
        "bx",
        "bz",
    ]
    with pytest.raises(InputError, match=r"line 5.*item id is not UTF-8"):
        read_interactions(write("data", content.replace(b"z", b"\xe9")), {})
