"""The roles of columns without a header: TREC's, Elliot's, or a list of ids."""

import re
from collections.abc import Sequence

from itemfair._errors import InputError, option
from itemfair._files.formats.forms import Rows, without_empty_end
from itemfair._files.table.column_names import candidates, listed
from itemfair._files.table.kinds import (
    DATASET,
    EMBEDDINGS,
    GROUPS,
    ITEMS,
    RUN,
    USERS,
    Kind,
    Reading,
)

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?|-inf(inity)?", re.I)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")
_GRADE = re.compile(r"-?\d([.,]\d+)?|10([.,]0+)?")
_QRELS = ["user", "", "item", "relevance"]
_TREC_RUN = ["user", "", "item", "rank", "score", "tag"]
_TIME_DIGITS = 8  # a time has at least as many, as in 20240131
_PAIRS_A_ROUND = 2  # if a user has this many third cells for each second, the second is no item
_NAMES_SHOWN = 8  # more would not fit a message


def unnamed_shape(header: Sequence[str]) -> str:
    return f"no header, taken as {', '.join(title or 'unused' for title in header)}"


def unnamed_columns(rows: Rows, name: str, kind: Kind, reading: Reading) -> list[str]:
    """Names for the columns of rows, unless the first row may be a header with unusual names."""
    rows = [without_empty_end(row) for row in rows]
    first = rows[0]
    if not trec_columns(rows, kind) and _may_be_names(rows, kind, reading):
        absent = [role for role in kind.required if not candidates(first, role, kind, reading)]
        lacking = " or ".join(absent) or "usual"
        raise InputError(
            f"{name} starts with {listed(first)}: no {lacking} column. {_remedy(kind, len(first))}"
        )
    return row_columns(rows, name, kind)


def _remedy(kind: Kind, width: int) -> str:
    if kind is USERS:
        return "Give one id a line, under the header `user`."
    if kind is GROUPS:
        return (
            f"If it is a header, name the columns with --groups-item-column and "
            f"{option('group_column')}. If it is data, name them in order with "
            f"{option(kind.header_option)}, such as {_example_header(kind, width)}."
        )
    own = " and ".join(f"--{kind.name}-{role}-column" for role in kind.required)
    naming = f"--user-column and --item-column, or for this input alone with {own}"
    if kind is DATASET:
        naming = "`user_column` and `item_column` in the config"
    remedy = (
        f"If it is a header, name them with {naming}. If it is "
        f"data, name the columns in order with {option(kind.header_option)}, such as "
        f"{_example_header(kind, width)}."
    )
    if kind is EMBEDDINGS or width == 2:
        return remedy
    others = "" if kind is ITEMS else ", lists if it lacks the user, or matrix if it has every item"
    return (
        f"{remedy} But if a line holds all of a user's items, set "
        f"{option(kind.layout_option)} to adjacency{others}."
    )


def _example_header(kind: Kind, width: int) -> str:
    """A name for every column, since fewer are refused."""
    names = [*kind.required, *(f"column{at + 1}" for at in range(len(kind.required), width))]
    example = ",".join(names if width <= _NAMES_SHOWN else [*names[:3], "...", names[-1]])
    return f"{example} if the items come first" if kind is ITEMS and width > 1 else example


def row_columns(rows: Rows, name: str, kind: Kind) -> list[str]:
    """The roles of the columns, for rows that are known to be data."""
    if header := trec_columns(rows, kind):
        return header
    width = max(map(len, rows))
    if kind is EMBEDDINGS:
        return ["item", *(f"dimension {place}" for place in range(1, width))]
    if kind.is_listing and width == 1:
        return list(kind.required)
    if kind.is_listing or not 2 <= width <= len(kind.unnamed):
        raise InputError(
            f"{name} starts with {listed(rows[0])}, in no known layout. {_remedy(kind, width)}"
        )
    if kind is RUN and width == 3 and _rises_like_ranks(rows):
        raise InputError(
            f"{name} has no header, and its third column could be ranks or scores. Say which with "
            f"{option(kind.header_option)}: user,item,rank or user,item,score. But if all three "
            f"are items, set {option(kind.layout_option)} to lists."
        )
    if width == len(_QRELS) and _may_be_qrels(rows):
        raise InputError(
            f"{name} has no header, and its items could be in the second column or, as in TREC's "
            f"qrels, the third. Say which with {option(kind.header_option)}: "
            "name them in order, such as user,item,rating,time or user,iteration,item,relevance."
        )
    if kind is not RUN and width == 3 and all(_DATE.match(row[-1]) for row in rows):
        return ["user", "item", "time"]
    return list(kind.unnamed[:width])


def trec_columns(rows: Rows, kind: Kind) -> list[str] | None:
    """The columns of a TREC run or of qrels, whose second column means nothing."""
    width = max(map(len, rows))
    if kind in (EMBEDDINGS, USERS) or width not in (len(_QRELS), len(_TREC_RUN)):
        return None
    is_usual = {row[1] if len(row) > 1 else "" for row in rows} <= {"Q0", "q0", "0"}
    is_even = min(map(len, rows)) == width
    if width == len(_TREC_RUN) and kind in (RUN, ITEMS):
        tagged = is_even and len({row[5] for row in rows}) == 1 and not rows[0][5][-1:].isdigit()
        ranked = is_even and all(row[3].isdigit() and _NUMBER.fullmatch(row[4]) for row in rows)
        # Adjacency lines of five items start with 0 where that item is the most popular.
        is_listed = all(cell.isdigit() for row in rows for cell in row) and not _users_repeat(rows)
        if (is_usual and not is_listed) or (tagged and ranked):
            return _TREC_RUN
    elif width == len(_QRELS) and kind is not RUN:
        graded = is_even and all(_GRADE.fullmatch(row[3]) for row in rows)
        if is_usual and (graded or _users_repeat(rows) or rows[0][1] != "0"):
            return _QRELS
        if graded and not all(_NUMBER.fullmatch(row[2]) for row in rows) and _users_repeat(rows):
            return _QRELS if _pairs(rows, 1) < len(rows) else None
        # The second column is no item if it repeats for a user, or holds a round such as 1.5.
        is_round = any(re.fullmatch(r"\d\.[1-9]", row[1]) for row in rows if graded)
        if graded and _pairs(rows, 2) == len(rows) and (is_round or _pairs(rows, 1) < len(rows)):
            return _QRELS
    return None


def _users_repeat(rows: Rows) -> bool:
    return len({row[0] for row in rows}) < len(rows)


def _pairs(rows: Rows, column: int) -> int:
    return len({(row[0], row[column]) for row in rows})


def _may_be_qrels(rows: Rows) -> bool:
    """Whether the last column is more like grades than times, and the third is no rating."""
    if min(map(len, rows)) < len(_QRELS):
        return False
    graded = all(_GRADE.fullmatch(row[3]) for row in rows)
    if all(_GRADE.fullmatch(row[2]) for row in rows):
        few = len({row[1] for row in rows}) < len({row[2] for row in rows})
        return graded and few and _pairs(rows, 2) == len(rows)
    repeats = _PAIRS_A_ROUND * _pairs(rows, 1) <= _pairs(rows, 2)
    return graded or (repeats and len(rows[0][3]) < _TIME_DIGITS)


def are_names(rows: Rows, kind: Kind, reading: Reading) -> bool:
    """Whether the first row has a usual name, or is words above rows of codes."""
    first, roles = rows[0], {"user", *kind.required, *kind.optional}
    if any(candidates(first, role, kind, reading) for role in roles):
        return True
    has_digit = [re.search(r"\d", row[0]) is not None for row in rows]
    return len(rows) > 1 and not has_digit[0] and all(has_digit[1:])


def _may_be_names(rows: Rows, kind: Kind, reading: Reading) -> bool:
    first, rest = rows[0], rows[1:]
    if any(candidates(first, role, kind, reading) for role in kind.required + kind.optional):
        return True
    if any(reading.known.is_item(cell) for cell in first):
        return False
    if len(first) > 2:
        return not (_NUMBER.fullmatch(first[2]) or (kind is not RUN and _DATE.match(first[2])))
    below = {cell for row in rest for cell in row}
    if any(cell in below or re.search(r"(?i)\d|^.pad.$|^\[.*\]$", cell) for cell in first):
        return False
    # A list of words is a list of ids. One word above codes, or two lone words, may be names.
    return len(first) == 2 or (bool(rest) and all(re.search(r"\d", "".join(r[:1])) for r in rest))


def _rises_like_ranks(rows: Rows) -> bool:
    by_user: dict[str, list[int]] = {}
    for row in rows:
        if len(row) < 3 or not re.fullmatch(r"\d{1,9}(\.0*)?", row[2]):
            return False
        by_user.setdefault(row[0], []).append(int(float(row[2])))
    # Whole numbers that never rise within a list are scores, listed best first.
    return any(values != sorted(values, reverse=True) for values in by_user.values())
