"""The names that people give columns, and the role that each name stands for."""

import re
from collections.abc import Sequence

from itemfair._errors import InputError, option
from itemfair._files.table.kinds import Kind, Reading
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
    if not kind.has_pairs or not header:
        return None
    found = candidates(header, "user", kind, reading)
    return found[0] if found else 0 if is_index(header[0]) else None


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


def unused_columns(table: Table) -> list[str]:
    used = set(table.roles.values())
    return [name for at, name in enumerate(table.header) if at not in used and not is_index(name)]


def listed(cells: Sequence[str]) -> str:
    shown = ", ".join(repr(cell[:40]) for cell in cells[:8])
    return shown + (", ..." if len(cells) > 8 else "")
