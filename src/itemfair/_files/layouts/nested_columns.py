"""Columns that hold lists or records, as Parquet, JSON and data frames can have them."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Ints
from itemfair._errors import InputError
from itemfair._files.formats.frames import MIXED
from itemfair._files.table.account import empty_lists_note
from itemfair._files.table.column_names import (
    candidates,
    column_option,
    is_header,
    names_recommended,
    names_truth,
    plain,
)
from itemfair._files.table.kinds import EMBEDDINGS, GROUPS, RUN, TEST, Kind, Reading
from itemfair._files.table.table import Table


def _is_lists(column: pa.ChunkedArray) -> bool:
    return pa.types.is_nested(column.type) and hasattr(column.type, "value_type")


def _lengths(column: pa.ChunkedArray) -> Ints:
    return np.asarray(pc.fill_null(pc.list_value_length(column), 0))


def _fields(column: pa.ChunkedArray) -> list[str]:
    """Those of a column of records, or of lists of records."""
    records = column.type.value_type if _is_lists(column) else column.type
    return [field.name for field in records] if pa.types.is_struct(records) else []


def unnested(table: Table, kind: Kind, reading: Reading) -> Table:
    """A row for each entry of the items' lists, and a column for each field that is needed."""
    if table.found.shape:  # its columns had no names
        return table
    table = _with_fields(table, kind, reading)
    leading = _lists_of_items(table, kind, reading)
    if leading is None:
        return table
    return _with_fields(_a_row_for_each_entry(table, leading, kind, reading), kind, reading)


def _is_records(column: pa.ChunkedArray) -> bool:
    """Objects whose keys are ids, or that stand for mixed values, have no fields to look for."""
    if not pa.types.is_struct(column.type) or column.type == MIXED:
        return False
    return not any(name[-1:].isdigit() for name in _fields(column))


def _with_fields(table: Table, kind: Kind, reading: Reading) -> Table:
    """Records' fields as columns such as output.items, unless the plain columns suffice."""
    are_records = [_is_records(column) for column in table.columns]
    if not any(are_records):
        return table
    titles = [title for title, nests in zip(table.header, are_records, strict=True) if not nests]
    has_named = set(map(plain, reading.columns.values())) <= set(map(plain, titles))
    if has_named and is_header(titles, kind, reading):
        items = titles[candidates(titles, kind.required[-1], kind, reading)[0]]
        if not (kind is TEST and names_recommended(items)):
            return table
    header: list[str] = []
    columns: list[pa.ChunkedArray] = []
    for title, column, nests in zip(table.header, table.columns, are_records, strict=True):
        header += [f"{title}.{field}" for field in _fields(column)] if nests else [title]
        columns += column.flatten() if nests else [column]
    return _with_fields(replace(table, header=tuple(header), columns=tuple(columns)), kind, reading)


def _lists_of_items(table: Table, kind: Kind, reading: Reading) -> int | None:
    """The place of the column whose lists hold the items, if they are in lists."""
    header = table.header
    nested = [place for place, column in enumerate(table.columns) if _is_lists(column)]
    if kind is GROUPS:  # it is the groups that come in lists
        return next((x for x in candidates(header, "group", kind, reading) if x in nested), None)
    if not nested or kind is EMBEDDINGS:
        return nested[0] if nested else None
    for place in nested:
        if reading.columns.get("item", "").startswith(f"{header[place]}."):
            return place
    if items := candidates(header, "item", kind, reading):
        return next((place for place in items if place in nested), None)
    with_items = [at for at in nested if _item_fields(table.columns[at], kind, reading)]
    if kind in (RUN, TEST):
        is_for_other = names_truth if kind is RUN else names_recommended
        with_items = [at for at in with_items if not is_for_other(header[at])] or with_items
    if len(with_items) > 1:
        first, second = (
            f"{header[at]}.{_item_fields(table.columns[at], kind, reading)[0]}"
            for at in with_items[:2]
        )
        raise InputError(
            f"{table.name}: both '{first}' and '{second}' could be the item column. "
            f"Choose with {column_option('item', kind)}."
        )
    return (with_items or nested)[0]


def _item_fields(column: pa.ChunkedArray, kind: Kind, reading: Reading) -> list[str]:
    fields = _fields(column)
    return [fields[at] for at in candidates(fields, "item", kind, reading)]


def _a_row_for_each_entry(table: Table, leading: int, kind: Kind, reading: Reading) -> Table:
    """Other lists that are as long, such as the scores, are split with the leading ones."""
    lengths = _lengths(table.columns[leading])
    parents = np.repeat(np.arange(len(lengths)), lengths)
    header, columns, were_lists = [], [], []
    for place, (title, column) in enumerate(zip(table.header, table.columns, strict=True)):
        if not (_is_lists(column) and np.array_equal(_lengths(column), lengths)):
            header.append(title)
            columns.append(column.take(parents))
        elif _fields(column):
            header += _field_titles(table, place, place == leading, kind, reading)
            columns += pc.list_flatten(column).flatten()
        else:
            header.append(title)
            columns.append(pc.list_flatten(column))
            were_lists.append(title)
    return Table.of(table.name, header, columns, parents + 1, table.source.unit).with_findings(
        from_lists=True,
        were_lists=tuple(were_lists),
        lists_title=table.header[leading],
        ignored=table.found.ignored,
        notes=(*empty_lists_note(table.name, int((lengths == 0).sum())), *table.found.notes),
    )


def _field_titles(
    table: Table, place: int, is_leading: bool, kind: Kind, reading: Reading
) -> list[str]:
    """A field keeps its short name, unless it was named in full or belongs to other items."""
    title, column = table.header[place], table.columns[place]
    in_full = [f"{title}.{field}" for field in _fields(column)]
    has_items = bool(_item_fields(column, kind, reading)) or reading.columns.get("item") in in_full
    is_items = place in candidates(table.header, "item", kind, reading)
    titles = []
    for field in _fields(column):
        is_named = f"{title}.{field}" in reading.columns.values()
        if is_named or (has_items and not is_leading):
            titles.append(f"{title}.{field}")
        elif is_leading and not has_items and plain(field) == "id" and is_items:
            titles.append("item_id")
        else:
            titles.append(field)
    return titles
