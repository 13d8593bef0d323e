"""Item embeddings, as the unit vectors that VoCD compares."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Floats, Ints
from itemfair._errors import InputError
from itemfair._files.table.column_names import is_index
from itemfair._files.table.table import Table
from itemfair._files.table.values import read_ids, read_numbers
from itemfair._runs.vocabulary import Vocabulary


def _is_words(column: pa.ChunkedArray) -> bool:
    if column.type not in (pa.string(), pa.large_string()):
        return False
    return not pc.any(pc.match_substring_regex(column, r"^[-+\d.,eE ]*\d\s*$")).as_py()


def read_directions(table: Table, items: Vocabulary, needed: Ints) -> tuple[Floats, list[str]]:
    """A row for each of `items`, and notes. Those in `needed` must have an embedding."""
    ids = read_ids(table, "item")
    places = [
        place
        for place, name in enumerate(table.header)
        if place != table.roles["item"] and not is_index(name)
    ]
    words = [place for place in places if _is_words(table.columns[place])]
    places = [place for place in places if place not in words]
    notes = [f"{table.name}: '{table.header[at]}' holds text and went unused." for at in words]
    if not places:
        raise InputError(f"{table.name} has only ids. Add a column for each dimension.")
    values: Any = np.column_stack([read_numbers(table, place, "value") for place in places])
    # A vector that came as a list has a row for each dimension.
    rows_each = np.bincount(ids.codes)
    expected = rows_each[0] if len(places) == 1 else 1
    if (rows_each != expected).any():
        row = int(np.argmax(rows_each[ids.codes] != expected))
        raise table.fault(row, f"give item {ids.label(row)!r} one vector, as long as the others.")
    vectors = values[np.argsort(ids.codes, kind="stable")].reshape(len(ids.labels), -1)

    directions = np.zeros((len(items), vectors.shape[1]))
    numbers = items.find(ids.labels)
    directions[numbers[numbers >= 0]] = vectors[numbers >= 0]
    lengths = np.linalg.norm(directions, axis=1)
    if len(lacking := needed[lengths[needed] == 0]):
        raise InputError(
            f"{table.name} has no embedding, or one of zeros, for the recommended item "
            f"{items[lacking[0]]!r}. Give every recommended item a vector."
        )
    return np.asarray(directions / np.where(lengths, lengths, 1)[:, None]), notes
