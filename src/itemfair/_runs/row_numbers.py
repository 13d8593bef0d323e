"""Arrays and matrices, whose users and items are the numbers of their rows and columns."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Ints
from itemfair._errors import InputError, counted, option
from itemfair._files.table.kinds import RUN, Kind
from itemfair._files.table.probes import share_among, texts_of
from itemfair._files.table.table import Table
from itemfair._files.table.values import read_ids
from itemfair._runs.vocabulary import Vocabulary

NAME_ROWS = f"Rows are numbered from 0, unless {option('users')} gives their ids."


class RowUsers:
    """The ids that `users` gives to the rows of inputs that have none."""

    def __init__(self, table: Table) -> None:
        ids = read_ids(table, "user")
        if len(ids.labels) < len(table):
            row = int(np.argmax(ids.codes != np.arange(len(table))))
            raise table.fault(row, "this user is named twice. Give each row one id of its own.")
        self.name, self.labels, self.is_used = table.name, ids.labels, False

    def name_rows(self, table: Table, kind: Kind) -> Table:
        """A test set or seen file of another length covers other users, and keeps its numbers."""
        if (n_rows := table.found.numbered_rows) is None:
            return table
        if n_rows != len(self.labels):
            if kind is RUN:
                raise InputError(
                    f"{table.name} has {counted(n_rows, 'row')}, but "
                    f"{option('users')} has {counted(len(self.labels), 'id')}. "
                    "Give one for each row."
                )
            return table
        numbers = pa.array(np.arange(len(self.labels))).cast(self.labels.type)
        is_shuffle = pc.all(pc.is_in(self.labels, numbers)).as_py() and self.labels != numbers
        if is_shuffle and kind is not RUN and table.found.numbered_columns is not None:
            raise InputError(
                f"The rows of {table.name} could follow {option('users')}, or be numbered by id. "
                "Give it as a data frame or a dict, or sort the run's rows by id."
            )
        if is_shuffle and kind is not RUN:
            table = table.with_notes(
                f"The rows of {table.name} were taken to follow {option('users')}. If they are "
                "numbered by id instead, give it as a dict."
            )
        rows = table.column("user").cast(pa.int64())
        table = table.with_column(table.roles["user"], pa.chunked_array([self.labels]).take(rows))
        self.is_used = True
        return table.with_remarks(f"rows named by {self.name}").with_findings(numbered_rows=None)


def row_number_notes(table: Table, others: Ints, users: Vocabulary, whose: str) -> list[str]:
    """If an input without ids has no row for some of the users that another input has."""
    rows = table.found.numbered_rows
    if rows is None or not len(others):
        return []
    labels = users.labels.take(others)
    are_numbers = pc.all(pc.match_substring_regex(labels, r"^(0|[1-9]\d{0,17})$")).as_py()
    if are_numbers and pc.max(labels.cast(pa.int64())).as_py() < rows:
        return []
    return [
        f"{table.name} has {counted(rows, 'row')} for {counted(len(others), whose)}, and may be "
        f"matched to the wrong ones. {NAME_ROWS}"
    ]


def check_matrix(table: Table, n_items: int, catalogue: pa.Array | None) -> list[str]:
    """A matrix's column numbers are item ids, which is wrong if it is transposed or relabelled."""
    width = table.found.numbered_columns
    if width is None:
        return []
    if width != n_items and table.found.numbered_rows == n_items and width != n_items + 1:
        raise InputError(
            f"{table.name} has {n_items:,} rows, one for each item, and {width:,} columns. "
            "Transpose it, so that it is users x items, or give it as a data frame."
        )
    if catalogue is not None and width == n_items:
        if share_among(texts_of(np.arange(width)), catalogue) < 1:
            raise InputError(
                f"The columns of {table.name} are the items 0 to {width - 1:,}, but the catalogue "
                "has other ids. Give it as a data frame, with those ids."
            )
    elif width > n_items + 1:
        return [f"{table.name} has {width:,} columns for {counted(n_items, 'item')}."]
    return []
