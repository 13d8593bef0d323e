"""What a file is expected to hold, and the names that people give its columns."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow as pa

from itemfair._errors import InputError, option, suggest
from itemfair._files.table.table import Table

# For each role, groups of usual names. An earlier group wins; two names of one group conflict.
_USUAL = {
    "user": ("user userid uid users queryid qid", "query customerid reviewerid", "sessionid"),
    "item": (
        "item itemid iid items itemids docid docno",
        "movieid artistid productid bookid trackid songid isbn asin recommendations",
        "parentasin articleid itemlist recs recommendeditems",
    ),
    "rank": ("rank", "position ranking"),
    "score": ("score scores", "prediction pred predictedrating est", "rating"),
    "round": ("round roundid",),
    "relevance": ("relevance rel relevant label", "rating bookrating", "score", "rui"),
    "rating": ("rating bookrating", "score stars", "relevance rel relevant label"),
    "time": ("timestamp", "time datetime date unixreviewtime"),
}
_RANK_STEMS = "item itemid rec recommendation recommendeditem rank top pos position pred prediction"
_NO_RIVALS = ("query", "sessionid", "itemlist")  # beside an id, these are something else

LAYOUTS = {
    "rows": "a user and one item in each row",
    "cells": "a user and a whole list in one cell",
    "adjacency": "a user and then that user's items in each row",
    "lists": "one user's items in each row, without the user",
    "matrix": "a users x items matrix",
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

    @property
    def layout_option(self) -> str:
        return f"{self.name}_layout"

    @property
    def is_listing(self) -> bool:
        """Whether it is a list of ids, and nothing more."""
        return self in (ITEMS, USERS)


RUN = Kind("run", ("user", "item"), ("rank", "score", "round"), ("user", "item", "score"))
TEST = Kind("test", ("user", "item"), ("relevance",), ("user", "item", "relevance", "time"))
ITEMS = Kind("items", ("item",), (), ("user", "item", "score"))
EMBEDDINGS = Kind("embeddings", ("item",), (), ("item", "value"))
DATASET = Kind("dataset", ("user", "item"), ("rating", "time"), ("user", "item", "rating", "time"))
SEEN = Kind("seen", ("user", "item"), (), ("user", "item", "rating", "time"))
USERS = Kind("users", ("user",), (), ("user",))


@dataclass(frozen=True)
class Known:
    """What the other inputs hold. It settles doubts about a shape."""

    users: pa.Array | None = None
    items: pa.Array | None = None
    catalogue: pa.Array | None = None
    n_items: int | None = None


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
    layouts: Mapping[str, str] = field(default_factory=dict)  # by the name of the option
    users: tuple[Any, ...] = ()  # holds the source of the ids of an array's rows, if there is one
    graded: bool = False  # a threshold is set, so there must be ratings
    known: Known = Known()

    def layout(self, kind: Kind) -> str | None:
        return self.layouts.get(kind.layout_option)

    def with_layout(self, kind: Kind, layout: str) -> "Reading":
        return replace(self, layouts={**self.layouts, kind.layout_option: layout})

    @classmethod
    def of(cls, options: Mapping[str, Any], kind: Kind | None = None) -> "Reading":
        """From options as they are named in Python and in the config."""
        columns = {r: str(options[f"{r}_column"]) for r in _USUAL if f"{r}_column" in options}
        marks: dict[str, Any] = {
            key: options.get(key) for key in ("separator", "encoding", "decimal", "sheet")
        }
        layouts = {key: value for key, value in options.items() if key.endswith("_layout")}
        for key, value in layouts.items():
            valid = ["rows", "cells", "adjacency"] if key == ITEMS.layout_option else list(LAYOUTS)
            if not isinstance(value, str) or value not in valid:
                raise InputError(f"{key} cannot be {value!r}. {suggest(str(value), valid)}")
        return cls(
            columns,
            options.get(kind.header_option) if kind else None,
            layouts=layouts,
            users=() if options.get("users") is None else (options["users"],),
            graded=options.get("threshold") is not None,
            **marks,
        )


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
    if kind.required == (role,):
        groups[len(groups) - 1 :] = [["id"], [n for n in groups[-1] if n != "itemlist"]]
    names = [plain(name) for name in header]
    for group in groups:
        if found := [place for place, name in enumerate(names) if name in group]:
            exact = [place for place in found if header[place] == reading.columns.get(role)]
            return exact or found
    return []


def is_header(cells: Sequence[str], kind: Kind, reading: Reading) -> bool:
    return all(candidates(cells, role, kind, reading) for role in kind.required)


def rank_columns(header: Sequence[str]) -> list[int]:
    """The columns such as item_1, item_2, ..., in the order of their numbers."""
    families: dict[str, dict[int, int]] = {}
    for place, name in enumerate(header):
        if found := re.fullmatch(r"([a-z]*)(\d{1,6})", plain(name)):
            families.setdefault(found[1], {})[int(found[2])] = place
    for stem in [*_RANK_STEMS.split(), ""]:
        numbers = sorted(families.get(stem, ()))
        if len(numbers) > 1 and numbers[0] <= 1 and numbers[-1] - numbers[0] == len(numbers) - 1:
            return [families[stem][number] for number in numbers]
    return []


def user_column(header: Sequence[str], kind: Kind, reading: Reading) -> int | None:
    """Where a table with a row for each user has the users: by name, or as its index."""
    if len(kind.required) < 2 or not header:
        return None
    found = candidates(header, "user", kind, reading)
    return found[0] if found else 0 if is_index(header[0]) else None


def is_wide_header(cells: Sequence[str], kind: Kind, reading: Reading) -> bool:
    if len(cells) < 3 or user_column(cells, kind, reading) is None:
        return False
    if reading.layout(kind) == "matrix":
        return all(cell.strip() for cell in cells[1:])
    return bool(rank_columns(cells))


def rival_columns(table: Table, kind: Kind, reading: Reading) -> list[str]:
    """Notes on columns that could hold the users or the items as well as those in use."""
    notes = []
    for role in (role for role in kind.required if role not in reading.columns):
        usual = [n for group in _USUAL[role] for n in group.split() if n not in _NO_RIVALS]
        names = "|".join(usual)
        ends = "|".join(name for name in usual if name.endswith("id") and len(name) > 3)
        pattern = (
            rf"({names})(idx|index|x|y)?|.+({ends}|asin|isbn)"
            if role == "item"
            else (rf"({names})(idx|index|x|y)?|.+({ends})")
        )
        rivals = [
            title
            for at, title in enumerate(table.header)
            if at not in table.roles.values()
            and re.fullmatch(pattern, plain(title))
            and not table.columns[at].equals(table.column(role))
        ]
        if rivals:
            notes.append(
                f"{table.name}: the {role}s were taken from '{table.title(role)}', and not from "
                f"{listed(rivals)}. Choose with {option(f'{role}_column')}."
            )
    return notes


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
            wide = (
                f" But if each row is one user's, set {option(kind.layout_option)}: adjacency "
                "where its cells are items, matrix where its columns are."
            )
            raise InputError(
                f"{name} has no {role} column among {listed(header)}. "
                f"Name it with {option(f'{role}_column')}."
                + (wide if role == "item" and "user" in roles and len(header) > 2 else "")
            )
    if "score" in reading.columns and "rank" not in reading.columns:
        roles.pop("rank", None)  # whoever names a score wants its order, as after re-ranking
    return roles


def listed(cells: Sequence[str]) -> str:
    shown = ", ".join(repr(cell[:40]) for cell in cells[:8])
    return shown + (", ..." if len(cells) > 8 else "")
