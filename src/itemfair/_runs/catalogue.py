"""The catalogue's ids, and the ids of an array's rows."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._errors import InputError, counted, option
from itemfair._files.layouts.padding import is_padding_word
from itemfair._files.layouts.pairs import read_items
from itemfair._files.table.columns import ITEMS, RUN, Kind, Reading, listed
from itemfair._files.table.table import Table
from itemfair._files.table.values import read_ids


def catalogue_ids(table: Table, reading: Reading) -> pa.Array:
    """The distinct items. RecBole's [PAD] is none, and neither is a -1 that ends lists."""
    table, ids = read_items(table, ITEMS, reading)
    padding = is_padding_word(ids.labels)
    if table.from_lists:
        padding = padding | np.asarray(pc.equal(ids.labels, "-1"), dtype=bool)
    if padding.all():
        raise InputError(f"{table.name} holds only padding. Give the items' ids.")
    if padding.any():
        words = listed(ids.labels.filter(padding).to_pylist())
        table.notes.append(f"{table.name}: {words} is padding, and does not count as an item.")
    return ids.labels.filter(~padding)


class RowUsers:
    """The ids that `users` gives to the rows of inputs that have none."""

    def __init__(self, table: Table) -> None:
        ids = read_ids(table, "user")
        if len(ids.labels) < len(table):
            row = int(np.argmax(ids.codes != np.arange(len(table))))
            raise table.fault(row, "this user is named twice. Give each row one id of its own.")
        self.name, self.labels, self.is_used = table.name, ids.labels, False

    def name_rows(self, table: Table, kind: Kind) -> None:
        """A test set or seen file of another length covers other users, and keeps its numbers."""
        if table.numbered_rows is None:
            return
        if table.numbered_rows != len(self.labels):
            if kind is RUN:
                raise InputError(
                    f"{table.name} has {counted(table.numbered_rows, 'row')}, but "
                    f"{option('users')} has {counted(len(self.labels), 'id')}. "
                    "Give one for each row."
                )
            return
        numbers = pa.array(np.arange(len(self.labels))).cast(self.labels.type)
        is_shuffle = pc.all(pc.is_in(self.labels, numbers)).as_py() and self.labels != numbers
        if is_shuffle and kind is not RUN and table.numbered_columns is not None:
            raise InputError(
                f"The rows of {table.name} could follow {option('users')}, or be numbered by id. "
                "Give it as a data frame or a dict, or sort the run's rows by id."
            )
        if is_shuffle and kind is not RUN:
            table.notes.append(
                f"The rows of {table.name} were taken to follow {option('users')}. If they are "
                "numbered by id instead, give it as a dict."
            )
        rows = table.column("user").cast(pa.int64())
        table.columns[table.roles["user"]] = pa.chunked_array([self.labels]).take(rows)
        table.remarks.append(f"rows named by {self.name}")
        table.numbered_rows, self.is_used = None, True
