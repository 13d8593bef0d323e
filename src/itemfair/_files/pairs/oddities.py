"""Ids that are taken as they are, but that people seldom mean."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Bools
from itemfair._errors import counted, option
from itemfair._files.table.kinds import Kind, Reading
from itemfair._files.table.probes import MOST
from itemfair._files.table.table import Table
from itemfair._files.table.values import TEXT_TYPES, Ids, encode

_PIECE = r"""[\[({]['" ]*[\w.:-]+['"]?,?$|^['"]?[\w.:-]+['"]?[\])}]+$"""
_SUMS = {"total", "totals", "grand total", "sum", "mean", "average"}


def lookalike_note(labels: pa.Array, role: str) -> list[str]:
    """On two ids that differ only in case, letter width, or a final full stop or .0."""
    loose = labels
    if not pc.all(pc.string_is_ascii(loose)).as_py():
        loose = pc.utf8_normalize(loose, "NFKD")
    loose = pc.utf8_rtrim(pc.utf8_lower(loose), ".")
    if pc.any(pc.ends_with(loose, ".0")).as_py():  # as pandas writes integers beside a gap
        loose = pc.replace_substring_regex(loose, r"^(-?\d+)\.0$", r"\1")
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


def bracket_notes(table: Table, user: Ids, item: Ids, kind: Kind, reading: Reading) -> list[str]:
    """An id with an unmatched bracket is often a piece of a list that was cut at its commas."""
    notes = []
    for role, ids in (("user", user), ("item", item)):
        unmatched = _unmatched(ids.labels) if table.column(role).type in TEXT_TYPES else None
        if unmatched is None:
            continue
        if role == "item" and reading.known.catalogue is not None:
            unmatched &= ~np.asarray(pc.is_in(ids.labels, reading.known.catalogue))
        rows = np.flatnonzero(unmatched[ids.codes])
        if not len(rows):
            continue
        found = f"the {role} {ids.label(rows[0])[:40]!r} has an unmatched bracket"
        is_in_most_lists = len(np.unique(user.codes[rows])) > MOST * len(user.labels)
        are_pieces = pc.all(pc.match_substring_regex(ids.labels.filter(unmatched), _PIECE)).as_py()
        if is_in_most_lists and are_pieces and reading.layout != "rows":
            raise table.fault(
                rows[0],
                f"{found}, so a list may have been cut into pieces. Write each line as a user, a "
                f"tab and the list. If it is an id, set {option(kind.layout_option)} to rows.",
            )
        notes.append(
            f"{table.name}, {table.place(rows[0])}: {found} "
            f"({counted(int(unmatched.sum()), 'such id')} in all). Check that it is a whole id."
        )
    return notes


def _unmatched(labels: pa.Array) -> Bools | None:
    """For each id, whether it has an unmatched bracket. None if no id has any bracket."""
    characters = labels.buffers()[2].to_pybytes()
    pairs = [pair for pair in ("[]", "()", "{}") if any(ord(mark) in characters for mark in pair)]
    if not pairs:
        return None
    differ = [
        np.asarray(
            pc.not_equal(pc.count_substring(labels, pair[0]), pc.count_substring(labels, pair[1]))
        )
        for pair in pairs
    ]
    return np.asarray(np.any(differ, axis=0))
