"""Finding the header of rows of text, or the roles of their columns where there is none."""

import re
from collections.abc import Sequence

from itemfair._errors import InputError, option
from itemfair._files.columns import (
    EMBEDDINGS,
    ITEMS,
    RUN,
    TEST,
    Kind,
    Reading,
    candidates,
    is_header,
    listed,
)

Rows = Sequence[Sequence[str]]
HEAD_ROWS = 200
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")


def find_header(rows: Rows, kind: Kind, reading: Reading) -> int | None:
    return next((at for at, row in enumerate(rows) if is_header(row, kind, reading)), None)


def unnamed_columns(rows: Rows, name: str, kind: Kind, reading: Reading) -> list[str]:
    """Column names for rows without a header: TREC's and Elliot's layouts, or a list of ids."""
    rows = [_without_padding(row) for row in rows]
    first, width = rows[0], max(len(row) for row in rows)
    remedy = (
        f"If it is a header, name them with --user-column and --item-column. If it is "
        f"data, name the columns in order with {option(kind.header_option)}, such as "
        f"{','.join(kind.required)}."
    )
    second = {row[1] if len(row) > 1 else "" for row in rows}
    if width == 6 and second <= {"Q0", "q0", "0"} and kind in (RUN, ITEMS):
        return ["user", "", "item", "rank", "score", ""]
    if width == 4 and second <= {"Q0", "q0", "0"} and kind in (TEST, ITEMS):
        return ["user", "", "item", "relevance"]
    if _may_be_names(rows, kind, reading):
        absent = [role for role in kind.required if not candidates(first, role, kind, reading)]
        lacking = " or ".join(absent) or "usual"
        raise InputError(f"{name} starts with {listed(first)}: no {lacking} column. {remedy}")
    if kind is EMBEDDINGS:
        return ["item", *(f"dimension {place}" for place in range(1, width))]
    if kind is ITEMS and width == 1:
        return ["item"]
    if kind is ITEMS or not 2 <= width <= len(kind.unnamed):
        raise InputError(f"{name} starts with {listed(first)}, in no known layout. {remedy}")
    if kind is RUN and width == 3 and _rises_like_ranks(rows):
        raise InputError(
            f"{name} has no header, and its third column could be ranks or scores. Say which with "
            f"{option(kind.header_option)}: user,item,rank or user,item,score."
        )
    return list(kind.unnamed[:width])


def _without_padding(row: Sequence[str]) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _may_be_names(rows: Rows, kind: Kind, reading: Reading) -> bool:
    first, rest = rows[0], rows[1:]
    if any(candidates(first, role, kind, reading) for role in kind.required + kind.optional):
        return True
    if any(reading.is_known_id(cell) for cell in first):
        return False
    if len(first) > 2:
        return not _NUMBER.fullmatch(first[2])
    below = {cell for row in rest for cell in row}
    if any(cell in below or re.search(r"\d", cell) for cell in first):
        return False
    # A list of words is a list of ids. One word above codes, or two lone words, may be names.
    return len(first) == 2 or (bool(rest) and all(re.search(r"\d", row[0]) for row in rest))


def _rises_like_ranks(rows: Rows) -> bool:
    by_user: dict[str, list[int]] = {}
    for row in rows:
        if len(row) < 3 or not re.fullmatch(r"\d{1,9}(\.0*)?", row[2]):
            return False
        by_user.setdefault(row[0], []).append(int(float(row[2])))
    # Whole numbers that never rise within a list are scores, listed best first.
    return any(values != sorted(values, reverse=True) for values in by_user.values())
