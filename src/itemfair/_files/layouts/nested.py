"""Dicts and lists, whether from Python or from JSON."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from itemfair._errors import InputError
from itemfair._files.formats.columnar import from_arrow, from_frame, to_arrow
from itemfair._files.formats.foreign import is_collection, is_sparse, is_table, native
from itemfair._files.layouts.arrays import from_array, scored_pair
from itemfair._files.layouts.mapping import SINGLE, from_mapping, holds_scores
from itemfair._files.layouts.shapes import WIDEST_ROW, ask
from itemfair._files.table.columns import (
    EMBEDDINGS,
    ITEMS,
    LAYOUTS,
    RUN,
    USERS,
    Kind,
    Reading,
    candidates,
    is_header,
)
from itemfair._files.table.table import Table


def from_objects(content: Any, name: str, kind: Kind, reading: Reading) -> Table:
    if kind is USERS and isinstance(content, Mapping | set | frozenset):
        raise InputError(f"{name} is a {type(content).__name__}. Give a list, in the rows' order.")
    if isinstance(content, Mapping):
        return _from_dict(content, name, kind, reading)
    if not is_collection(content):
        raise InputError(f"{name} holds a single value. Give a list or an object.")
    entries = [entry if type(entry) in SINGLE else native(entry) for entry in content]
    if not entries:
        return Table(name, [], [])
    if all(isinstance(entry, tuple) and hasattr(entry, "_asdict") for entry in entries):
        entries = [entry._asdict() for entry in entries]
    if all(isinstance(entry, Mapping) for entry in entries):
        return _from_records(entries, name, kind, reading)
    if kind.is_listing:
        return Table(name, [*kind.required], [to_arrow(entries)], "entry", shape="a list of ids")
    return _from_sequence(entries, not isinstance(content, set | frozenset), name, kind, reading)


def from_series(series: "pd.Series[Any]", name: str, kind: Kind, reading: Reading) -> Table:
    if series.index.nlevels > 1:
        return from_frame(series.to_frame(series.name or "score"), name, kind, reading)
    is_numbered = series.index.name is None and series.index.equals(pd.RangeIndex(len(series)))
    names = [str(series.index.name), str(series.name)]
    if is_header(names, kind, reading) and kind is not EMBEDDINGS:
        return from_frame(series.to_frame(), name, kind, reading)
    table = from_mapping(series.items(), name, kind, reading)
    table.numbered_rows = len(series) if is_numbered and kind is not EMBEDDINGS else None
    return table


def _from_dict(content: Mapping[Any, Any], name: str, kind: Kind, reading: Reading) -> Table:
    keys = set(map(str, content)) if len(content) <= 5 else set()
    if keys == {"schema", "data"}:  # pandas' orient="table"
        return from_objects(content["data"], name, kind, reading)
    if {"columns", "data"} <= keys <= {"columns", "data", "index", "index_names", "column_names"}:
        return _from_split(content, name, kind, reading)
    header = [str(key) for key in content]
    if not is_header(header, kind, reading):
        if kind is ITEMS and not any(map(is_collection, content.values())):
            return from_objects(list(content), name, kind, reading)
        if content and all(are_fields(value, kind, reading) for value in content.values()):
            return _from_keyed_records(content, name, kind, reading)
        return from_mapping(content.items(), name, kind, reading)
    if not all(is_collection(column) for column in content.values()):
        return _from_records([content], name, kind, reading)
    columns = [_column(native(column), content) for column in content.values()]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"{name} has columns of different lengths. Give one value a row.")
    return from_arrow(header, [to_arrow(column) for column in columns], name, kind, reading)


def _column(column: Any, table: Mapping[Any, Any]) -> Any:
    if isinstance(column, Mapping):
        first = next(other for other in table.values() if isinstance(other, Mapping))
        is_aligned = column.keys() == first.keys()
        return [column[key] for key in first] if is_aligned else list(column.values())
    if isinstance(column, np.ndarray) and column.ndim == 1:
        return column
    return [] if is_table(column) or is_sparse(column) else list(column)


def are_fields(value: Any, kind: Kind, reading: Reading) -> bool:
    """Whether a value is a record such as {"items": [...]}, and not a dict of item scores."""
    if not isinstance(value, Mapping) or not 0 < len(value) <= 30:
        return False
    keys = list(value)
    if not all(isinstance(key, str) and not key[-1:].isdigit() for key in keys):
        return False
    places = candidates(keys, "item", kind, reading)
    return is_header(keys, kind, reading) or any(is_collection(value[keys[at]]) for at in places)


def _from_keyed_records(
    content: Mapping[Any, Any], name: str, kind: Kind, reading: Reading
) -> Table:
    """Each key is a user, unless the records name their own, as in pandas' orient="index"."""
    if is_header(list(next(iter(content.values()))), kind, reading):
        return _from_records(list(content.values()), name, kind, reading)
    user = reading.columns.get("user", "user")
    records = [{user: key, **fields} for key, fields in content.items()]
    return _from_records(records, name, kind, reading)


def _from_split(content: Mapping[Any, Any], name: str, kind: Kind, reading: Reading) -> Table:
    titles, rows, index = content["columns"], content["data"], content.get("index")
    if not (
        all(isinstance(part, list) for part in (titles, rows, index or []))
        and all(isinstance(row, list) and len(row) == len(titles) for row in rows)
        and (index is None or len(index) == len(rows))
    ):
        raise InputError(f"{name} has `data` that does not fit its `columns`. Save it again.")
    header, columns = [str(title) for title in titles], list(zip(*rows, strict=True))
    if index is not None and not is_header(header, kind, reading):
        header, columns = ["", *header], [index, *columns]
    if not rows:
        return Table(name, [], [])
    return from_arrow(header, [to_arrow(list(c)) for c in columns], name, kind, reading)


def _from_records(
    records: Sequence[Mapping[Any, Any]], name: str, kind: Kind, reading: Reading
) -> Table:
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > 1000:  # each would become a column
        raise InputError(f"{name} is a list of objects. Give one object from each user to a list.")
    columns = [to_arrow([record.get(key) for record in records]) for key in keys]
    table = from_arrow([str(key) for key in keys], columns, name, kind, reading)
    table.unit = "record"
    return table


def _from_sequence(
    entries: list[Any], ordered: bool, name: str, kind: Kind, reading: Reading
) -> Table:
    """Lists, rows or single targets. All but rows belong to users by their position."""
    has_tuples = any(isinstance(e, tuple) and not scored_pair(e, 1) for e in entries)
    grid = None if kind is EMBEDDINGS else _as_grid([_values(e, kind, reading) for e in entries])
    if has_tuples and not reading.layout(kind):
        if grid is None or not 2 <= grid.shape[1] <= WIDEST_ROW:
            raise ask(name, "holds tuples, which could be rows or lists", kind, "rows", "lists")
        # A rating that is a float beside ids that are not, as in Surprise's test sets.
        rated = grid.shape[1] > 2 and all(
            isinstance(entry[2], float) and not isinstance(entry[1], float) for entry in entries
        )
        if not (rated or reading.header):
            raise ask(name, "holds tuples, which could be rows or lists", kind, "rows", "lists")
        reading = reading.with_layout(kind, "rows")
    layout = reading.layout(kind)
    if layout == "adjacency" and all(isinstance(e, list | tuple) and e for e in entries):
        return from_mapping(((e[0], list(e[1:])) for e in entries), name, kind, reading)
    if not (ordered or layout in ("rows", "cells")) or (kind is RUN and not ordered):
        raise InputError(f"{name} is a set, which has no order. Give a list or a dict.")
    if grid is not None:
        return from_array(grid, name, kind, reading)
    widths = {len(entry) if isinstance(entry, list | tuple) else 0 for entry in entries}
    if layout in ("rows", "cells") and len(widths) == 1 and 2 <= max(widths) <= WIDEST_ROW:
        header = list(reading.header or kind.unnamed)[: max(widths)]
        columns = [to_arrow(list(column)) for column in zip(*entries, strict=True)]
        return from_arrow(header, columns[: len(header)], name, kind, reading)
    if layout in ("rows", "matrix", "adjacency"):
        raise InputError(f"{name} is not {LAYOUTS[layout]}: its entries differ in length or kind.")
    table = from_mapping(enumerate(entries), name, kind, reading)
    if kind is not EMBEDDINGS:
        table.numbered_rows = len(entries)
        table.shape = LAYOUTS["lists"] if table.from_lists else "one item for each user"
    return table


def _values(entry: Any, kind: Kind, reading: Reading) -> Any:
    is_ids = isinstance(entry, pd.Series) and not holds_scores(entry, kind, reading)
    return entry.to_numpy() if is_ids else entry


def _as_grid(entries: list[Any]) -> Any:
    """Sequences of single values that are all equally long, as an array. Otherwise None."""
    if not all(isinstance(entry, list | tuple | np.ndarray) for entry in entries):
        return None
    if len({len(entry) for entry in entries}) > 1 or not len(entries[0]):
        return None
    if all(isinstance(entry, np.ndarray) for entry in entries):
        if any(entry.ndim != 1 for entry in entries):
            return None
        if len({entry.dtype for entry in entries}) == 1:
            return np.stack(entries)
    cells = [cell for entry in entries for cell in entry]
    types = set(map(type, cells))
    if not all(issubclass(each, (*SINGLE, np.generic)) for each in types):
        return None
    if types == {int} and max(cells) < 2**63 and min(cells) >= -(2**63):
        return np.array(cells, dtype=np.int64).reshape(len(entries), -1)
    return np.array(cells, dtype=bool if types == {bool} else object).reshape(len(entries), -1)
