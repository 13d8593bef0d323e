"""A run's table, checked and put in order."""

from dataclasses import dataclass

import numpy as np

from itemfair._arrays import Floats, Ints, places_in_groups
from itemfair._errors import counted, option
from itemfair._files.table.account import sizes
from itemfair._files.table.column_names import listed, plain, unused_columns
from itemfair._files.table.kinds import RUN, Reading
from itemfair._files.table.table import Table
from itemfair._files.table.values import is_empty, read_ids, read_numbers
from itemfair._measures.lists import Lists
from itemfair._runs.inputs import Inputs, Numbered
from itemfair._runs.vocabulary import Vocabulary

_MASK = -9999  # a lone score this low is seldom a prediction


@dataclass(frozen=True)
class Run:
    lists: Lists
    score: Floats | None  # for each slot


def ordered_run(inputs: Inputs, run: Numbered) -> Run:
    reading = inputs.reading(RUN)
    ordered = _in_order(run.table, run.user, run.item, inputs.items, inputs.n_items, reading)
    lengths = ordered.lists.lengths
    counts = sizes(ordered.lists.owner[lengths > 0], run.item, lengths, "lists of {}")
    inputs.tell(run.table, counts, _order_words(run.table))
    return ordered


def _in_order(
    table: Table, user: Ints, item: Ints, items: Vocabulary, n_items: int, reading: Reading
) -> Run:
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
            f"To order by a column, use {option('score_column')} if higher is better, or "
            "--rank-column if lower is, as for a distance."
        )
    sort_keys = [list_id, *([] if rank is None else [rank]), *([] if score is None else [-score])]
    if not _is_sorted(sort_keys):
        if rank is None and score is not None and "score" not in reading.columns:
            _note_worst_first(table, list_id, score)
        order = np.lexsort(sort_keys[::-1])
        list_id, item = list_id[order], item[order]
        score = None if score is None else score[order]
    if score is not None and not by_rating:
        _note_masks(table, score)
        if rank is not None and "rank" not in reading.columns:
            _note_ranks_against_scores(table, list_id, score)
    return Run(Lists(list_id, places_in_groups(list_id), item, owner, n_items), score)


def _order_words(table: Table) -> str:
    roles = [r for r in ("rank", "score") if r in table.roles and not is_empty(table.column(r))]
    return f"ordered by {roles[0]}" if roles else "in the order given"


def _note_ranks_against_scores(table: Table, list_id: Ints, score: Floats) -> None:
    rises = (score[1:] > score[:-1]) & (list_id[1:] == list_id[:-1])
    if rises.any():
        lists = counted(len(np.unique(list_id[1:][rises])), "list")
        table.notes.append(
            f"{table.name}: in {lists}, '{table.title('rank')}' puts a lower "
            f"'{table.title('score')}' above a higher one. The ranks were followed, lowest first. "
            f"Choose with --rank-column or {option('score_column')}."
        )


def _note_worst_first(table: Table, list_id: Ints, score: Floats) -> None:
    """Scores that rise down every list may be ranks or distances."""
    within = list_id[1:] == list_id[:-1]
    if within.sum() >= 6 and (score[1:] > score[:-1])[within].all():
        table.notes.append(
            f"{table.name}: the scores rise down every list, so each list was reversed. If lower "
            f"is better, name their column with {option('rank_column')}, or give the items alone."
        )


def _note_masks(table: Table, score: Floats) -> None:
    lowest = score.min()
    if lowest <= _MASK and (rest := score[score > lowest]).size and rest.min() > lowest / 1000:
        table.notes.append(
            f"{table.name}: {counted(len(score) - len(rest), 'slot')} with the score {lowest:g} "
            "counted as exposure. If that masks an item, write it as -inf."
        )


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
            f"Remove one, or name a column of rounds with {option('round_column')}. "
            "If it is padding, write it as -1.",
        )
