"""The cells of Python's objects, and of JSON."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from itemfair._errors import InputError
from itemfair._files.formats.foreign import (
    SINGLE,
    is_collection,
    is_sparse,
    is_table,
    native,
    scored_pair,
)
from itemfair._files.formats.forms import (
    Cells,
    Entries,
    Keyed,
    Scored,
    Sparse,
    Vector,
    checked_array,
    with_usable_type,
)
from itemfair._files.formats.frames import from_arrow, from_frame, to_arrow
from itemfair._files.table.column_names import candidates, is_header
from itemfair._files.table.kinds import EMBEDDINGS, ITEMS, RUN, USERS, Kind, Reading
from itemfair._files.table.probes import Grid, has_fractions
from itemfair._files.table.table import Source, Table

_MOST_FIELDS = 30  # of a record; a larger object maps ids to values
_MOST_KEYS = 1000  # of all records together; more are ids, and each would become a column
_DEEPEST_FIELD = 3  # records within records, which are searched for the user and the items
_SPLIT_KEYS = {"columns", "data", "index", "index_names", "column_names"}  # of pandas' orients


def open_object(given: Any, name: str, kind: Kind, reading: Reading) -> Table | Cells:
    if pair := scored_pair(given, 2):
        return Scored(name, kind, reading, *pair)
    source = native(given)
    if isinstance(source, pd.DataFrame):
        if _is_bare(source) and not reading.header:
            return open_array(source.to_numpy(), name, kind, reading)
        return from_frame(source, name, kind, reading)
    if isinstance(source, pa.Table):
        return from_arrow(source.column_names, source.columns, name)
    if isinstance(source, pd.Series):
        if not kind.is_listing:
            return _from_series(source, name, kind, reading)
        source = source.to_numpy()
    if is_sparse(source):
        return open_sparse(source, name, kind, reading)
    if isinstance(source, np.ndarray) and (source.ndim != 1 or source.dtype.kind != "O"):
        return open_array(source, name, kind, reading)
    if is_collection(source) and not isinstance(source, io.IOBase | bytearray):
        return open_collection(source, name, kind, reading)
    if kind is ITEMS and isinstance(source, int | np.integer):
        raise InputError(f"{name} is the number {source}. Give its size as `n_items`.")
    raise InputError(
        f"{name} has the type {type(given).__name__}. "
        "Give a path, a data frame, a dict or an array."
    )


def open_array(array: Grid, name: str, kind: Kind, reading: Reading) -> Table | Cells:
    array = with_usable_type(array, name)
    if kind.is_listing and array.ndim == 1:
        return _listing(array, name, kind, "row")
    if not array.size:
        return Table.of(name)
    if array.ndim == 1 and kind not in (RUN, EMBEDDINGS):
        return Vector(name, kind, reading, array)
    if kind.is_listing or array.ndim != 2:
        wanted = "items x dimensions" if kind is EMBEDDINGS else "users x k"
        wanted = "one id after another" if kind.is_listing else wanted
        raise InputError(f"{name} has the shape {array.shape}. Give {wanted}.")
    if kind is EMBEDDINGS:
        rows = np.repeat(np.arange(len(array)), array.shape[1])
        table = Table.of(name, kind.unnamed, map(to_arrow, (rows, array.ravel())), rows)
        return table.with_findings(shape="items numbered from 0")
    return checked_array(array, name, kind, reading)


def _listing(ids: Any, name: str, kind: Kind, unit: str) -> Table:
    table = Table.of(name, kind.required, [to_arrow(ids)], unit=unit)
    return table.with_findings(shape="a list of ids")


def open_sparse(matrix: Any, name: str, kind: Kind, reading: Reading) -> Sparse:
    if not kind.has_pairs or matrix.ndim != 2:
        raise InputError(f"{name} is a sparse matrix. Give it as a list, an array or a data frame.")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{name} holds values of type {matrix.dtype}. Give real numbers.")
    return Sparse(name, kind, reading, matrix)


def _is_bare(frame: pd.DataFrame) -> bool:
    """Whether a frame only wraps an array, with rows and columns numbered from 0."""
    return all(
        axis.name is None and isinstance(axis, pd.Index) and axis.equals(pd.RangeIndex(len(axis)))
        for axis in frame.axes
    )


def open_collection(content: Any, name: str, kind: Kind, reading: Reading) -> Table | Cells:
    if kind is USERS and isinstance(content, Mapping | set | frozenset):
        raise InputError(f"{name} is a {type(content).__name__}. Give a list, in the rows' order.")
    if isinstance(content, Mapping):
        return _from_dict(content, name, kind, reading)
    if not is_collection(content):
        raise InputError(f"{name} holds a single value. Give a list or an object.")
    entries = [entry if type(entry) in SINGLE else native(entry) for entry in content]
    if not entries:
        return Table.of(name)
    if all(isinstance(entry, tuple) and hasattr(entry, "_asdict") for entry in entries):
        entries = [entry._asdict() for entry in entries]
    if all(isinstance(entry, Mapping) for entry in entries):
        return _from_records(entries, name)
    if kind.is_listing:
        return _listing(entries, name, kind, "entry")
    return Entries(
        name,
        kind,
        reading,
        entries,
        is_ordered=not isinstance(content, set | frozenset),
        has_tuples=any(isinstance(entry, tuple) and not scored_pair(entry, 1) for entry in entries),
        grid=None if kind is EMBEDDINGS else _as_grid([_values(e, kind, reading) for e in entries]),
    )


def _from_series(
    series: "pd.Series[Any]", name: str, kind: Kind, reading: Reading
) -> Table | Keyed:
    if series.index.nlevels > 1:
        return from_frame(series.to_frame(series.name or "score"), name, kind, reading)
    is_numbered = series.index.name is None and series.index.equals(pd.RangeIndex(len(series)))
    names = [str(series.index.name), str(series.name)]
    if is_header(names, kind, reading) and kind is not EMBEDDINGS:
        return from_frame(series.to_frame(), name, kind, reading)
    numbered_rows = len(series) if is_numbered and kind is not EMBEDDINGS else None
    return Keyed(name, kind, reading, series.items(), numbered_rows)


def holds_scores(series: "pd.Series[Any]", kind: Kind, reading: Reading) -> bool:
    """Whether the items are in the index, as after nlargest."""
    by_item = candidates([str(series.index.name)], "item", kind, reading)
    return bool(by_item) or (series.dtype.kind == "f" and has_fractions(series.to_numpy(float)))


def _from_dict(
    content: Mapping[Any, Any], name: str, kind: Kind, reading: Reading
) -> Table | Cells:
    keys = set(map(str, content)) if len(content) <= len(_SPLIT_KEYS) else set()
    if keys == {"schema", "data"}:  # pandas' orient="table"
        return open_collection(content["data"], name, kind, reading)
    if {"columns", "data"} <= keys <= _SPLIT_KEYS:
        return _from_split(content, name, kind, reading)
    header = [str(key) for key in content]
    if not is_header(header, kind, reading):
        if records := _wrapped_records(content, kind, reading):
            return open_collection(records, name, kind, reading)
        if kind is ITEMS and not any(map(is_collection, content.values())):
            return open_collection(list(content), name, kind, reading)
        if content and all(are_fields(value, kind, reading) for value in content.values()):
            return _from_keyed_records(content, name, kind, reading)
        return Keyed(name, kind, reading, content.items())
    if not all(is_collection(column) for column in content.values()):
        return _from_records([content], name)
    columns = [_column(native(column), content) for column in content.values()]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"{name} has columns of different lengths. Give one value a row.")
    return from_arrow(header, [to_arrow(column) for column in columns], name)


def _wrapped_records(content: Mapping[Any, Any], kind: Kind, reading: Reading) -> list[Any] | None:
    """The one list in an object such as {"results": [...], "count": 2}, if it names the users."""
    if not kind.has_pairs or len(content) > _MOST_FIELDS:
        return None
    lists = [value for value in content.values() if isinstance(value, list)]
    if len(lists) != 1 or not lists[0] or not isinstance(lists[0][0], Mapping):
        return None
    return lists[0] if candidates(list(map(str, lists[0][0])), "user", kind, reading) else None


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
    if not isinstance(value, Mapping) or not 0 < len(value) <= _MOST_FIELDS:
        return False
    keys = list(value)
    if not all(isinstance(key, str) and not key[-1:].isdigit() for key in keys):
        return False
    places = candidates(keys, "item", kind, reading)
    if is_header(keys, kind, reading) or any(is_collection(value[keys[at]]) for at in places):
        return True
    named = reading.columns.get("item", "")
    is_named = "." in named and named in _nested_fields(value)
    # Among all its keys, a list may be named for what it is for, as in {"ground_truth": [...]}.
    titles = [reading.columns.get("user", "user"), *keys]
    lists = [titles[at] for at in candidates(titles, "item", kind, reading)]
    return is_named or any(isinstance(value.get(key), list) for key in lists)


def _nested_fields(record: Mapping[Any, Any], depth: int = 0) -> dict[str, Any]:
    """By their dotted names."""
    fields: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, Mapping) and len(value) <= _MOST_FIELDS and depth < _DEEPEST_FIELD:
            inner = _nested_fields(value, depth + 1)
            fields |= {f"{key}.{name}": part for name, part in inner.items()}
        else:
            fields[str(key)] = value
    return fields


def is_nested_record(value: Any, kind: Kind, reading: Reading) -> bool:
    """Whether it is one user's, with the user or the items in a record of their own."""
    if not isinstance(value, Mapping) or len(value) > _MOST_FIELDS:
        return False
    fields = _nested_fields(value)
    titles = list(fields)
    users = [titles[at] for at in candidates(titles, "user", kind, reading)]
    items = [titles[at] for at in candidates(titles, "item", kind, reading)]
    if not any("." in title for title in titles):
        return False
    if not users:  # in a run of keyed records, every key would have items
        return len(items) == 1 < len(value) and "." in items[0]
    if is_collection(fields[users[0]]):
        return False
    return not items or users[0].partition(".")[0] != items[0].partition(".")[0]


def _from_keyed_records(
    content: Mapping[Any, Any], name: str, kind: Kind, reading: Reading
) -> Table:
    """Each key is a user, unless the records name their own, as in pandas' orient="index"."""
    if is_header(list(next(iter(content.values()))), kind, reading):
        return _from_records(list(content.values()), name)
    user = reading.columns.get("user", "user")
    records = [{user: key, **fields} for key, fields in content.items()]
    return _from_records(records, name)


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
        return Table.of(name)
    return from_arrow(header, [to_arrow(list(c)) for c in columns], name)


def _from_records(records: Sequence[Mapping[Any, Any]], name: str) -> Table:
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > _MOST_KEYS:
        raise InputError(f"{name} is a list of objects. Give one object from each user to a list.")
    columns = [to_arrow([record.get(key) for record in records]) for key in keys]
    table = from_arrow([str(key) for key in keys], columns, name)
    return replace(table, source=Source(name, "record"))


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
