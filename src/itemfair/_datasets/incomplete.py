"""A dataset's rows that lack an id, or a time or a rating that is needed."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Bools, Ints
from itemfair._errors import InputError, counted
from itemfair._files.formats.content import DAMAGED
from itemfair._files.pairs.pairs import Pairs
from itemfair._files.table.table import Table
from itemfair._files.table.values import TEXT_TYPES, Ids, encode

_IDS = ("user", "item")
# An id may be any text, NA included.
NO_VALUE = ("", "na", "n/a", "nan", "nat", "null", "none", "\\n", "?")


def _lacks(table: Table, role: str) -> Bools:
    column = table.column(role)
    lacks = pc.is_null(column, nan_is_null=True)
    if column.type in TEXT_TYPES:
        texts = pc.utf8_lower(pc.utf8_trim_whitespace(column))
        lacks = pc.or_(lacks, pc.is_in(texts, pa.array([""] if role in _IDS else NO_VALUE)))
    return np.asarray(lacks, dtype=bool)


def _word(role: str) -> str:
    return f"{role} id" if role in _IDS else role


def refuse_incomplete(table: Table, roles: Sequence[str]) -> None:
    for role in roles:
        if (lacks := _lacks(table, role)).any():
            others = " Or set `order` to file or random, which need no times." * (role == "time")
            raise table.fault(
                int(lacks.argmax()),
                f"the {_word(role)} is missing ({counted(int(lacks.sum()), 'such row')} in all). "
                f"Fill it in, or set `drop_incomplete: true` to leave such rows out.{others}",
            ) from None


def _complete_rows(table: Table, roles: Sequence[str]) -> tuple[Table, Ints]:
    """The table of those rows, with notes on the others; and their places."""
    complete = np.ones(len(table), dtype=bool)
    for role in roles:
        if dropped := int(np.count_nonzero(complete & (lacks := _lacks(table, role)))):
            table = table.with_notes(
                f"{table.name}: dropped {counted(dropped, 'row')} of {len(table):,} whose "
                f"{_word(role)} is missing."
            )
        complete &= ~lacks
    if not complete.any():
        raise InputError(f"{table.name} has no complete row. Check which column is which.")
    rows = np.flatnonzero(complete)
    return table if complete.all() else table.take(rows), rows


def with_ids(table: Table) -> Table:
    return _complete_rows(table, _IDS)[0]


def with_values(pairs: Pairs, roles: Sequence[str]) -> Pairs:
    table, rows = _complete_rows(pairs.table, roles)

    def only(ids: Ids) -> Ids:
        kept = encode(pa.array(ids.codes[rows]))
        return Ids(kept.codes, ids.labels.take(kept.labels))

    return Pairs(table, only(pairs.user), only(pairs.item))


def refuse_damaged_ids(pairs: Pairs) -> None:
    for role, ids in zip(_IDS, (pairs.user, pairs.item), strict=True):
        if (row := ids.first_row(pc.match_substring(ids.labels, DAMAGED))) is not None:
            raise pairs.table.fault(
                row,
                f"the {role} id is not UTF-8 text. Mend it, save the file as UTF-8, or name its "
                "encoding with `encoding`.",
            )
