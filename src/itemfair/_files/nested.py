"""JSON, and the dicts and lists that it stands for."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from itemfair._errors import InputError
from itemfair._files.columnar import empty_lists_note, from_arrow, to_arrow
from itemfair._files.columns import EMBEDDINGS, ITEMS, RUN, Kind, Reading, is_header
from itemfair._files.limits import MAX_NESTING
from itemfair._files.table import Table
from itemfair._files.values import as_text

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+(?:"|\\?\Z)', re.S)


def read_json(text: str, name: str, kind: Kind, reading: Reading) -> Table:
    marks = np.frombuffer(re.sub(r"[^][{}]+", "", _STRING.sub("", text)).encode(), dtype=np.uint8)
    nesting = np.cumsum(np.where(np.isin(marks, list(b"[{")), 1, -1))
    if nesting.max(initial=0) > MAX_NESTING:
        raise InputError(f"{name} is nested more than {MAX_NESTING} deep. Map each user to a list.")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{name}: {key!r} appears twice in one object. Keep one of them.")
        return mapping

    # Integers stay text, so that no digit of a long id is lost. Only padding is a number.
    decoder = json.JSONDecoder(
        object_pairs_hook=without_repeats, parse_int=lambda text: -1 if text == "-1" else text
    )
    space, documents, at = re.compile(r"\s*"), [], 0
    try:
        while (gap := space.match(text, at)) and gap.end() < len(text):
            document, at = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: not valid JSON ({error.msg}). Mend it or save it again."
        ) from None
    return from_objects(documents[0] if len(documents) == 1 else documents, name, kind, reading)


def from_objects(content: Any, name: str, kind: Kind, reading: Reading) -> Table:
    if isinstance(content, Mapping):
        header = [str(key) for key in content]
        if not is_header(header, kind, reading):
            if kind is ITEMS and not any(map(_is_collection, content.values())):
                return from_objects(list(content), name, kind, reading)
            return _from_mapping(content.items(), name, kind)
        if not all(_is_collection(column) for column in content.values()):
            return _from_records([content], name, kind, reading)
        columns = [list(c.values() if isinstance(c, Mapping) else c) for c in content.values()]
        if len({len(column) for column in columns}) > 1:
            raise InputError(f"{name} has columns of different lengths. Give one value a row.")
        return from_arrow(header, [to_arrow(column) for column in columns], name, kind, reading)
    entries = list(content)
    if entries and all(isinstance(entry, Mapping) for entry in entries):
        return _from_records(entries, name, kind, reading)
    if kind is ITEMS:
        return Table(name, ["item"], [to_arrow(entries)], "entry")
    if any(isinstance(entry, tuple) for entry in entries):
        raise InputError(
            f"{name} holds tuples, which could be rows or lists. Give rows as a data frame, "
            "and each user's items as a list."
        )
    return _from_mapping(enumerate(entries), name, kind)


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _from_records(
    records: Sequence[Mapping[Any, Any]], name: str, kind: Kind, reading: Reading
) -> Table:
    keys = list(dict.fromkeys(key for record in records for key in record))
    columns = [to_arrow([record.get(key) for record in records]) for key in keys]
    table = from_arrow([str(key) for key in keys], columns, name, kind, reading)
    table.unit = "record"
    return table


def _from_mapping(pairs: Iterable[tuple[Any, Any]], name: str, kind: Kind) -> Table:
    """Each key to a list of items, of (item, score) pairs, or to item scores."""
    keys: list[str | None] = []
    entries: list[Any] = []
    places: list[int] = []
    empty = 0
    for key, listed in pairs:
        unordered = kind is RUN and isinstance(listed, set | frozenset)
        if unordered or isinstance(listed, pd.DataFrame) or not _is_collection(listed):
            raise InputError(
                f"{name}: {key!r} has a value of type {type(listed).__name__}. Map each "
                f"{kind.unnamed[0]} to a list in order, or to an object of item scores."
            )
        parts = list(listed.items() if isinstance(listed, Mapping) else listed)
        while kind is not EMBEDDINGS and parts and isinstance(parts[-1], Real) and parts[-1] == -1:
            parts.pop()  # padding, as in an array
        empty += not parts
        keys += [as_text(key)] * len(parts)
        entries += parts
        places += range(1, len(parts) + 1)
    columns: list[Sequence[Any]] = [keys, entries]
    header = list(kind.unnamed[:2])
    if entries and all(isinstance(entry, Mapping) for entry in entries):
        fields = list(dict.fromkeys(field for entry in entries for field in entry))
        header = [header[0], *map(str, fields)]
        columns = [keys, *([entry.get(field) for entry in entries] for field in fields)]
    elif any(isinstance(entry, tuple | list) for entry in entries):
        scored = [e if isinstance(e, tuple | list) and len(e) == 2 else (e, None) for e in entries]
        header = [*kind.unnamed[:2], "score"]
        columns = [keys, [entry[0] for entry in scored], [entry[1] for entry in scored]]
    table = Table(name, header, [to_arrow(column) for column in columns], "entry", np.array(places))
    table.notes += empty_lists_note(name, empty)
    return table
