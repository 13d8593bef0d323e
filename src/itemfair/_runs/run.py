"""A run's table, checked and put in order."""

from dataclasses import dataclass

import numpy as np

from itemfair._arrays import Floats, Ints, places_in_groups
from itemfair._errors import option
from itemfair._files.columns import is_index, listed, plain
from itemfair._files.table import Table
from itemfair._files.values import is_empty, read_ids, read_numbers
from itemfair._measures.lists import Lists
from itemfair._runs.vocabulary import Vocabulary


@dataclass(frozen=True)
class Run:
    lists: Lists
    score: Floats | None  # for each slot


def unused_columns(table: Table) -> list[str]:
    used = set(table.roles.values())
    return [name for at, name in enumerate(table.header) if at not in used and not is_index(name)]


def order_run(table: Table, user: Ints, item: Ints, items: Vocabulary, n_items: int) -> Run:
    """Order each list by rank, then by descending score, then as in the table."""
    if "round" in table.roles:
        rounds = read_ids(table, "round")
        keys, list_id = np.unique(user * len(rounds.labels) + rounds.codes, return_inverse=True)
        owner = keys // len(rounds.labels)
    else:
        list_id, owner = user, np.arange(user.max() + 1)
    _refuse_repeats(table, list_id, item, items)

    rank, score = _numbers(table, "rank"), _numbers(table, "score")
    # A rating beside other columns may be the truth, and not the prediction.
    by_rating = score is not None and plain(table.header[table.roles["score"]]) == "rating"
    if rank is None and (score is None or by_rating) and (unused := unused_columns(table)):
        order_of = "ratings" if by_rating else "rows"
        table.notes.append(
            f"{table.name}: lists follow the {order_of}, and {listed(unused)} went unused. "
            f"To order by a column, use {option('score_column')} or --rank-column."
        )
    sort_keys = [list_id, *([] if rank is None else [rank]), *([] if score is None else [-score])]
    if not _is_sorted(sort_keys):
        order = np.lexsort(sort_keys[::-1])
        list_id, item = list_id[order], item[order]
        score = None if score is None else score[order]
    return Run(Lists(list_id, places_in_groups(list_id), item, owner, n_items), score)


def _numbers(table: Table, role: str) -> Floats | None:
    if role not in table.roles:
        return None
    if is_empty(table.columns[table.roles[role]]):
        table.notes.append(f"{table.name}: the {role} column is empty and went unused.")
        return None
    return read_numbers(table, table.roles[role], role, finite=role == "rank")


def _is_sorted(keys: list[Ints | Floats]) -> bool:
    undecided = np.ones(len(keys[0]) - 1, dtype=bool)
    for key in keys:
        if (undecided & (key[1:] < key[:-1])).any():
            return False
        undecided &= key[1:] == key[:-1]
    return True


def _refuse_repeats(table: Table, list_id: Ints, item: Ints, items: Vocabulary) -> None:
    keys = list_id * len(items) + item
    ordered = np.sort(keys)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated):
        first, second = np.flatnonzero(keys == repeated[0])[:2]
        raise table.fault(
            second,
            f"item {items[item[first]]!r} is in this list twice (also at {table.place(first)}). "
            f"Remove one, or name a column of rounds with {option('round_column')}.",
        )
