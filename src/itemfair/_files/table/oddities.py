"""Ids that are taken as they are, but that people seldom mean."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids, encode

_SUMS = {"total", "totals", "grand total", "sum", "mean", "average"}


def lookalike_note(labels: pa.Array, role: str) -> list[str]:
    """On two ids that differ only in case, letter width or a final full stop."""
    loose = labels
    if not pc.all(pc.string_is_ascii(loose)).as_py():
        loose = pc.utf8_normalize(loose, "NFKD")
    loose = pc.utf8_rtrim(pc.utf8_lower(loose), ".")
    if loose.equals(labels):
        return []
    codes = encode(loose).codes
    alike = labels.take(np.flatnonzero(codes == np.bincount(codes).argmax())[:2]).to_pylist()
    return (
        [f"{alike[0]!r} and {alike[1]!r} count as two {role}s: ids are text."] if alike[1:] else []
    )


def total_note(table: Table, user: Ids) -> list[str]:
    """On a spreadsheet's last row of sums."""
    last = len(table) - 1
    if user.label(last).casefold().rstrip(":") not in _SUMS:
        return []
    return [
        f"{table.name}, {table.place(last)}: {user.label(last)!r} counts as a user. "
        "If this row sums up the others, remove it."
    ]
