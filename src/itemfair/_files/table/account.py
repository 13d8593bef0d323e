"""The words that tell how an input was read."""

import numpy as np

from itemfair._arrays import Ints
from itemfair._errors import counted
from itemfair._files.table.table import Table


def account(table: Table, counts: str, order: str = "") -> str:
    """One line on how an input was read."""
    columns = ", ".join(f"{role} = {table.title(role)!r}" for role in table.roles)
    parts = [counts, table.found.shape or columns, *table.found.remarks, order]
    return f"{table.name}: {'; '.join(filter(None, parts))}"


def sizes(user: Ints, item: Ints, lengths: Ints, each: str) -> str:
    """How many users and items there are, and how long the lists, worded as in `each`."""
    users, items = (int(np.count_nonzero(np.bincount(codes))) for codes in (user, item))
    shortest, longest = lengths[lengths > 0].min(), lengths.max()
    span = f"{shortest:,}" if shortest == longest else f"{shortest:,} to {longest:,}"
    return f"{counted(users, 'user')}, {counted(items, 'item')}, {each.format(span)}"


def empty_lists_note(name: str, empty: int) -> list[str]:
    return [f"{name}: {counted(empty, 'empty list')}, taken as no list."] if empty else []
