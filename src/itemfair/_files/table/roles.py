"""Giving each role its column."""

from dataclasses import replace

from itemfair._errors import InputError, option
from itemfair._files.table.column_names import (
    by_usual_name,
    candidates,
    column_option,
    listed,
    names_recommended,
    names_truth,
    plain,
)
from itemfair._files.table.kinds import TEST, Kind, Reading
from itemfair._files.table.probes import holds_lists
from itemfair._files.table.table import Table


def without_ignored(table: Table, reading: Reading) -> Table:
    names = set(map(plain, reading.ignored))
    kept = [at for at, title in enumerate(table.header) if plain(title) not in names]
    lacks_names = table.found.shape and not reading.header
    if lacks_names or len(kept) == len(table.header):
        return table
    header, columns = (tuple(each[at] for at in kept) for each in (table.header, table.columns))
    ignored = (*table.found.ignored, *(title for title in table.header if plain(title) in names))
    return replace(table, header=header, columns=columns).with_findings(ignored=ignored)


def assign_roles(table: Table, kind: Kind, reading: Reading) -> dict[str, int]:
    header = table.header
    roles: dict[str, int] = {}
    for role in kind.required + kind.optional:
        found = candidates(header, role, kind, reading)
        if role in kind.optional and role not in reading.columns:
            found = [place for place in found if place not in roles.values()]
        if len(found) > 1 and role not in reading.unneeded:
            raise InputError(
                f"{table.name}: both '{header[found[0]]}' and '{header[found[1]]}' could be the "
                f"{role} column. Remove one, or choose with {column_option(role, kind)}."
            )
        if len(found) == 1 and (role != "item" or _holds_items(table, found[0], kind, reading)):
            roles[role] = found[0]
        elif role in kind.required:
            raise _no_column(table, role, kind)
    if "score" in reading.columns and "rank" not in reading.columns:
        roles.pop("rank", None)  # whoever names a score wants its order, as after re-ranking
    return roles


def _holds_items(table: Table, place: int, kind: Kind, reading: Reading) -> bool:
    """A name such as `target` or `prediction` stands above labels and scores as often."""
    field = table.header[place].rpartition(".")[2]
    if not (names_truth(field) or names_recommended(field)) or "item" in plain(field):
        return True
    if by_usual_name([field], "item", kind, reading) or plain(table.header[place]) == plain(
        reading.columns.get("item", "")
    ):
        return True
    is_alone = kind is TEST and len(table.header) == 2
    was_list = table.header[place] in table.found.were_lists
    return is_alone or was_list or holds_lists(table.columns[place])


def _no_column(table: Table, role: str, kind: Kind) -> InputError:
    titles = [title for title in table.header if title]
    message = (
        f"{table.name} has no {role} column among {listed(titles)}. "
        f"Name it with {column_option(role, kind)}."
    )
    if role == "item" and kind.has_pairs and len(table.header) > 2:
        message += (
            f" But if each row is one user's, set {option(kind.layout_option)}: adjacency "
            "where its cells are items, matrix where its columns are."
        )
    return InputError(message)
