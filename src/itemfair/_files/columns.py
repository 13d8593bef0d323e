"""What a file is expected to hold, and the names that people give its columns."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from itemfair._errors import InputError, option

# For each role, groups of usual names. An earlier group wins; two names of one group conflict.
_USUAL = {
    "user": ("user userid uid users queryid qid", "query customerid reviewerid"),
    "item": (
        "item itemid iid items itemids docid docno",
        "movieid artistid productid bookid trackid songid isbn asin recommendations",
    ),
    "rank": ("rank", "position ranking"),
    "score": ("score scores", "prediction pred predictedrating est", "rating"),
    "round": ("round roundid",),
    "relevance": ("relevance rel relevant label", "rating bookrating", "score"),
    "rating": ("rating bookrating", "score stars"),
    "time": ("timestamp", "time datetime date unixreviewtime"),
}


@dataclass(frozen=True)
class Kind:
    """A kind of input. `unnamed` gives the roles, in order, where the input names none."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    unnamed: tuple[str, ...]

    @property
    def header_option(self) -> str:
        return f"{self.name}_header"


RUN = Kind("run", ("user", "item"), ("rank", "score", "round"), ("user", "item", "score"))
TEST = Kind("test", ("user", "item"), ("relevance",), ("user", "item", "relevance", "time"))
ITEMS = Kind("items", ("item",), (), ("user", "item", "score"))
EMBEDDINGS = Kind("embeddings", ("item",), (), ("item", "value"))
DATASET = Kind("dataset", ("user", "item"), ("rating", "time"), ("user", "item", "rating", "time"))


@dataclass(frozen=True)
class Reading:
    """What the user has said about a file. All that is left out is detected."""

    columns: Mapping[str, str] = field(default_factory=dict)  # by role
    header: Sequence[str] | None = None  # for a file without a header row
    separator: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    is_known_id: Callable[[str], bool] = lambda text: False

    @classmethod
    def of(cls, options: Mapping[str, Any], kind: Kind | None = None) -> "Reading":
        """From options as they are named in Python and in the config."""
        columns = {r: str(options[f"{r}_column"]) for r in _USUAL if f"{r}_column" in options}
        marks: dict[str, Any] = {
            key: options.get(key) for key in ("separator", "encoding", "decimal", "sheet")
        }
        return cls(columns, options.get(kind.header_option) if kind else None, **marks)


def plain(name: str) -> str:
    """A column name without case, punctuation or RecBole's type.

    >>> plain(" User-ID:token")
    'userid'
    """
    return re.sub(r":(token|float)(_seq)?\s*$|[\W_]", "", name.casefold())


def is_index(name: str) -> bool:
    return re.fullmatch(r"|index|unnamed\d+|indexlevel\d+", plain(name)) is not None


def candidates(header: Sequence[str], role: str, kind: Kind, reading: Reading) -> list[int]:
    """The columns that best fit a role. A column named for another role fits none."""
    named = {key: plain(name) for key, name in reading.columns.items()}
    groups = [[named[role]]] if role in named else []
    claimed = {named.get(other) for other in kind.required + kind.optional}
    groups += [[name for name in group.split() if name not in claimed] for group in _USUAL[role]]
    if role == "item" and kind.required == ("item",):
        groups.append(["id"])
    names = [plain(name) for name in header]
    for group in groups:
        if found := [place for place, name in enumerate(names) if name in group]:
            exact = [place for place in found if header[place] == reading.columns.get(role)]
            return exact or found
    return []


def is_header(cells: Sequence[str], kind: Kind, reading: Reading) -> bool:
    return all(candidates(cells, role, kind, reading) for role in kind.required)


def assign_roles(header: Sequence[str], name: str, kind: Kind, reading: Reading) -> dict[str, int]:
    roles = {}
    for role in kind.required + kind.optional:
        found = candidates(header, role, kind, reading)
        if len(found) > 1:
            raise InputError(
                f"{name}: both '{header[found[0]]}' and '{header[found[1]]}' could be the {role} "
                f"column. Remove one, or choose with {option(f'{role}_column')}."
            )
        if found:
            roles[role] = found[0]
        elif role in kind.required:
            raise InputError(
                f"{name} has no {role} column among {listed(header)}. "
                f"Name it with {option(f'{role}_column')}."
            )
    if "score" in reading.columns and "rank" not in reading.columns:
        roles.pop("rank", None)  # whoever names a score wants its order, as after re-ranking
    return roles


def listed(cells: Sequence[str]) -> str:
    shown = ", ".join(repr(cell[:40]) for cell in cells[:8])
    return shown + (", ..." if len(cells) > 8 else "")
