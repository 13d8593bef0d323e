"""Each user to a list: of items, of (item, score) pairs or of records."""

from collections.abc import Mapping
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
from itemfair._files.formats.forms import Keyed
from itemfair._files.formats.frames import to_arrow
from itemfair._files.formats.objects import holds_scores
from itemfair._files.table.account import empty_lists_note
from itemfair._files.table.column_names import candidates
from itemfair._files.table.kinds import EMBEDDINGS, RUN, Kind, Reading
from itemfair._files.table.probes import SAMPLE
from itemfair._files.table.table import Table
from itemfair._files.table.values import as_text, valid_text

_WORDS = {("item",): "items", ("item", "score"): "items and their scores", ("value",): "vector"}


def _parts(key: Any, value: Any, name: str, kind: Kind, reading: Reading) -> list[Any]:
    """One user's items, or (item, score) pairs, or records."""
    if type(value) is list and not (len(value) == 2 and is_collection(value[0])):
        return value
    if isinstance(value, tuple | list) and len(value) == 2 and kind is not EMBEDDINGS:
        pair = scored_pair(value, 1) or _scored_lists(*value)
        if pair:
            return list(zip(*(np.asarray(p, dtype=object).tolist() for p in pair), strict=True))
    value = native(value)
    is_series = isinstance(value, pd.Series) and kind is not EMBEDDINGS
    if is_series and holds_scores(value, kind, reading):
        return list(value.items())
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, np.ndarray):
        return list(value.tolist() if value.dtype.kind in "iub" else value)
    is_container = is_table(value) or is_sparse(value)
    lacks_order = kind is RUN and isinstance(value, set | frozenset)
    if is_container or lacks_order or not is_collection(value):
        if not is_container and kind not in (RUN, EMBEDDINGS):
            return [] if as_text(value) is None else [value]
        raise InputError(
            f"{name}: {key!r} has a value of type {type(value).__name__}. Map each "
            f"{kind.unnamed[0]} to a list in order, or to an object of item scores."
        )
    return list(value)


def _scored_lists(ids: Any, scores: Any) -> tuple[Any, Any] | None:
    """A list of ids and a list of as many floats. Two (item, score) pairs never look like this."""
    if not (isinstance(ids, list) and isinstance(scores, list) and len(ids) == len(scores)):
        return None
    are_ids = all(isinstance(item, str | int | np.integer) for item in ids)
    return (ids, scores) if are_ids and all(isinstance(x, float) for x in scores) else None


def read_keyed(cells: Keyed) -> Table:
    name, kind, reading = cells.name, cells.kind, cells.reading
    keys: list[str | None] = []
    lengths: list[int] = []
    entries: list[Any] = []
    are_lists = True
    for key, value in cells.pairs:
        if isinstance(key, tuple) and len(key) != 1:
            raise InputError(f"{name} has the key {key!r}. Give a single id, or a data frame.")
        parts = _parts(key, value, name, kind, reading)
        are_lists = are_lists and not isinstance(value, str)
        key = key[0] if isinstance(key, tuple) else key
        keys.append(valid_text(key if type(key) in SINGLE else native(key)))
        lengths.append(len(parts))
        entries += parts
    types = set(map(type, entries))
    if not all(issubclass(each, (*SINGLE, np.generic, tuple, list, dict)) for each in types):
        entries = [native(entry) for entry in entries]
        types = set(map(type, entries))
    header, columns = _entry_columns(entries, types, kind)
    owner = np.repeat(np.arange(len(keys)), lengths)
    places = np.arange(1, len(owner) + 1) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    owners = pa.chunked_array([pa.array(keys, pa.large_string()).take(owner)])
    table = Table.of(name, header, [owners, *map(to_arrow, columns)], places, "entry")
    if what := _WORDS.get(tuple(header[1:])):
        table = table.with_findings(shape=f"each {header[0]}'s {what}")
    if kind is RUN and header[1:] == ["item", "score"]:
        table = table.with_notes(*_doubts(name, types, columns, lengths))
    table = table.with_findings(from_lists=are_lists, numbered_rows=cells.numbered_rows)
    return table.with_notes(*empty_lists_note(name, lengths.count(0)))


def _entry_columns(
    entries: list[Any], types: set[type], kind: Kind
) -> tuple[list[str], list[list[Any]]]:
    are_named = bool(entries) and all(hasattr(each, "_asdict") for each in types)
    if are_named and candidates(entries[0]._fields, "item", kind, Reading()):
        entries, types = [entry._asdict() for entry in entries], {dict}
    if entries and all(issubclass(each, Mapping) for each in types):
        fields = list(dict.fromkeys(field for entry in entries for field in entry))
        columns = [[entry.get(field) for entry in entries] for field in fields]
        return [kind.unnamed[0], *map(str, fields)], columns
    if any(issubclass(each, tuple | list) for each in types):
        scored = [e if isinstance(e, tuple | list) and len(e) == 2 else (e, None) for e in entries]
        return [*kind.unnamed[:2], "score"], [[e[0] for e in scored], [e[1] for e in scored]]
    return list(kind.unnamed[:2]), [entries]


def _doubts(name: str, types: set[type], columns: list[list[Any]], lengths: list[int]) -> list[str]:
    """Whole numbers where scores belong may be items."""
    items, scores = columns
    if not all(str(score).isdecimal() for score in scores[: max(lengths[0], SAMPLE)]):
        return []
    if types == {list}:
        seen = f"pairs such as {[items[0], scores[0]]} were read as an item and its score"
        return [f"{name}: {seen}. Give several runs as arrays or as dicts."]
    first = [str(item) for item in items[: lengths[0]]]
    counts_up = any(first == [str(n + at) for n in range(len(first))] for at in (0, 1))
    is_shared = len(lengths) > 1 and items[: lengths[0]] == items[lengths[0] : 2 * lengths[0]]
    if len(first) > 1 and counts_up and is_shared:
        seen = f"the keys {', '.join(first[:3])} were read as items, and their values as scores"
        values = [int(score) for score in scores[: lengths[0]]]
        if (
            len(set(values)) == len(values)
            and scores[: lengths[0]] != scores[lengths[0] : 2 * lengths[0]]
        ):
            raise InputError(
                f"{name} has the keys {', '.join(first[:3])} in each list, which could be ranks or "
                "items. Give each user a list in order, or scores as floating-point numbers."
            )
        return [f"{name}: {seen}. If the keys are ranks, give each user a list."]
    return []
