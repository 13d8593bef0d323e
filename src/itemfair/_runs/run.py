"""A run's table, checked and put in order."""

from dataclasses import dataclass, replace

import numpy as np

from itemfair._arrays import Bools, Floats, Ints, places_in_groups
from itemfair._errors import InputError, counted, option
from itemfair._files.table.account import sizes
from itemfair._files.table.column_names import listed, names_truth, plain, unused_columns
from itemfair._files.table.kinds import RUN
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids, is_empty, read_numbers
from itemfair._measures.lists import Lists
from itemfair._runs.doubts.columns import ask_about_run, if_unused
from itemfair._runs.doubts.several_lists import (
    column_of_lists,
    has_several_records,
    several_lists_advice,
    several_records_advice,
)
from itemfair._runs.inputs import Inputs, Numbered

_SHORT_LIST = 30  # up to this length, comparing neighbours finds a repeat sooner than sorting
_MASK = -9999  # a lone score this low is seldom a prediction
_APART = 1000  # it is lone if no other score comes within this factor of it
_TELLING_RISES = 6  # fewer scores in no order may all rise by chance


@dataclass(frozen=True)
class Run:
    lists: Lists
    score: Floats | None  # for each slot
    rank: Floats | None  # for each slot, as the table has it

    @property
    def tie_key(self) -> Floats | None:
        """What is equal in tied slots."""
        return self.rank if self.score is None else self.score

    def cut_to(self, lists: Lists, kept: Bools) -> "Run":
        """The run of these lists, which are made of its `kept` slots."""
        return Run(lists, *(None if x is None else x[kept] for x in (self.score, self.rank)))


def ordered_run(inputs: Inputs, run: Numbered) -> Run:
    """Order each list by rank, then by descending score, then as in the table."""
    table, reading = run.table, inputs.reading(RUN)
    list_id, owner, round_of_list = _number_lists(inputs, run)
    repeat = _first_repeat(list_id, run.item, len(inputs.items))
    rank, score = _numbers(inputs, table, "rank"), _numbers(inputs, table, "score")
    order = _order(inputs, table, list_id, rank, score)
    _ask_about_several_lists(run, list_id, rank, order, repeat, inputs)
    ask_about_run(run, reading)

    list_id, item = list_id[order], run.item[order]
    score, rank = (None if x is None else x[order] for x in (score, rank))
    if score is not None and not _is_by_rating(table):
        _note_masks(inputs, table, score)
        if rank is not None and "rank" not in reading.columns:
            _note_ranks_against_scores(inputs, table, list_id, score)
    lists = Lists(list_id, places_in_groups(list_id), item, owner, inputs.n_items, round_of_list)
    ordered = Run(lists, score, rank)
    if reading.allows_invalid:
        ordered = _with_empty_slots(ordered, table, inputs)
    lengths = lists.lengths
    counts = sizes(owner[lengths > 0], ordered.lists.item, lengths, "lists of {}")
    inputs.tell(table, counts, _order_words(table))
    return ordered


def _number_lists(inputs: Inputs, run: Numbered) -> tuple[Ints, Ints, Ints | None]:
    """Each row's list, each list's user, and each list's round if there are rounds."""
    if run.round is None:
        return run.user, np.arange(run.user.max() + 1), None
    keys, list_id = np.unique(run.list_keys(), return_inverse=True)
    owner, own_round = np.divmod(keys, len(run.round.labels))
    return list_id, owner, inputs.rounds.add(Ids(own_round, run.round.labels))


def _is_by_rating(table: Table) -> bool:
    """A rating beside other columns may be the truth, and not the prediction."""
    return "score" in table.roles and plain(table.title("score")) == "rating"


def _order(
    inputs: Inputs, table: Table, list_id: Ints, rank: Floats | None, score: Floats | None
) -> Ints | slice:
    by_rating = score is not None and _is_by_rating(table)
    unused = [title for title in unused_columns(table) if not names_truth(title)]
    if rank is None and (score is None or by_rating) and unused:
        order_of = "ratings" if by_rating else "rows"
        inputs.note(
            table,
            f"{table.name}: lists follow the {order_of}, and {listed(unused)} went unused. "
            f"To order by a column, use {option('score_column')} if higher is better, or "
            "--rank-column if lower is, as for a distance.",
        )
    sort_keys = [list_id, *([] if rank is None else [rank]), *([] if score is None else [-score])]
    if _is_sorted(sort_keys):
        return slice(None)
    if rank is None and score is not None and "score" not in inputs.reading(RUN).columns:
        _note_worst_first(inputs, table, list_id, score)
    return np.lexsort(sort_keys[::-1])


def _ask_about_several_lists(
    run: Numbered,
    list_id: Ints,
    rank: Floats | None,
    order: Ints | slice,
    repeat: tuple[int, int] | None,
    inputs: Inputs,
) -> None:
    """An item or a rank that occurs twice may show that a user's rows are not one list."""
    table, title, has_tied_ranks = run.table, None, False
    if unused_columns(table):
        if rank is not None and rank.min() < rank.max():
            has_tied_ranks = bool(
                ((np.diff(rank[order]) == 0) & (np.diff(list_id[order]) == 0)).any()
            )
        title = column_of_lists(run, list_id, rank, repeat is not None, has_tied_ranks)
    joins_records = title is None and rank is None and has_several_records(run)
    if joins_records and repeat is not None and inputs.reading(RUN).allows_invalid:
        raise InputError(f"{table.name} has several lists for a user. {several_records_advice()}")
    if joins_records:
        inputs.note(
            table,
            f"{table.name} has several lists for a user, which were read as one. "
            + several_records_advice(),
        )
    is_one_list = title is None and not has_tied_ranks and not joins_records
    if repeat is not None and not (is_one_list and inputs.reading(RUN).allows_invalid):
        first, second = repeat
        remedy = several_lists_advice(title)
        if is_one_list:
            remedy += (
                f" If the model repeats items, {option('invalid_as_misses')} counts each repeat as "
                "a miss. If it is padding, write it as -1."
            )
        elif inputs.reading(RUN).allows_invalid:
            remedy += f" {if_unused(title or unused_columns(table)[0])}"
        raise table.fault(
            second,
            f"item {inputs.items[run.item[first]]!r} is in this list twice (also at "
            f"{table.place(first)}). {remedy}",
        )
    if title is not None:
        raise InputError(
            f"{table.name}: '{title}' may part a user's rows into several lists. "
            f"{several_lists_advice(title)} {if_unused(title)}"
        )


def _with_empty_slots(run: Run, table: Table, inputs: Inputs) -> Run:
    """A repeated or invented item leaves its slot empty, and those below keep their ranks."""
    lists = run.lists
    is_invented = lists.item < 0
    keys = lists.list_id * (len(inputs.items) + 1) + lists.item + 1
    is_first = np.zeros(len(keys), dtype=bool)
    is_first[np.unique(keys, return_index=True)[1]] = True
    kept, slots = is_first & ~is_invented, len(keys)
    invented, repeated = int(is_invented.sum()), int((~is_first & ~is_invented).sum())
    if not kept.any():
        raise InputError(
            f"{table.name} has no item of the catalogue, whose ids look like "
            f"{inputs.items[0]!r}. Ids are compared as text, so write them alike."
        )
    causes = f"{repeated:,} repeated, {invented:,} not in the catalogue."
    if inputs.catalogue is None:
        causes = (
            f"{repeated:,} repeated. Invented items count as real ones, because they can be seen "
            f"only with a listed catalogue: {option('items')}."
        )
    inputs.note(
        table,
        f"{table.name}: {invented + repeated:,} of {counted(slots, 'slot')} "
        f"({(invented + repeated) / slots:.1%}) counted as misses without exposure: {causes}",
    )
    if kept.all():
        return run
    filled = replace(
        lists,
        list_id=lists.list_id[kept],
        position=lists.position[kept],
        item=lists.item[kept],
        rounds_given=lists.rounds,
    )
    return run.cut_to(filled, kept)


def _order_words(table: Table) -> str:
    roles = [r for r in ("rank", "score") if r in table.roles and not is_empty(table.column(r))]
    return f"ordered by {roles[0]}" if roles else "in the order given"


def _note_ranks_against_scores(inputs: Inputs, table: Table, list_id: Ints, score: Floats) -> None:
    rises = (score[1:] > score[:-1]) & (list_id[1:] == list_id[:-1])
    if rises.any():
        lists = counted(len(np.unique(list_id[1:][rises])), "list")
        inputs.note(
            table,
            f"{table.name}: in {lists}, '{table.title('rank')}' puts a lower "
            f"'{table.title('score')}' above a higher one. The ranks were followed, lowest first. "
            f"Choose with --rank-column or {option('score_column')}.",
        )


def _note_worst_first(inputs: Inputs, table: Table, list_id: Ints, score: Floats) -> None:
    """Scores that rise down every list may be ranks or distances."""
    within = list_id[1:] == list_id[:-1]
    if within.sum() >= _TELLING_RISES and (score[1:] > score[:-1])[within].all():
        inputs.note(
            table,
            f"{table.name}: the scores rise down every list, so each list was reversed. If lower "
            f"is better, name their column with {option('rank_column')}, or give the items alone.",
        )


def _note_masks(inputs: Inputs, table: Table, score: Floats) -> None:
    lowest = score.min()
    if lowest <= _MASK and (rest := score[score > lowest]).size and rest.min() > lowest / _APART:
        inputs.note(
            table,
            f"{table.name}: {counted(len(score) - len(rest), 'slot')} with the score {lowest:g} "
            "counted as exposure. If that masks an item, write it as -inf.",
        )


def _numbers(inputs: Inputs, table: Table, role: str) -> Floats | None:
    if role not in table.roles:
        return None
    if is_empty(table.columns[table.roles[role]]):
        inputs.note(table, f"{table.name}: the {role} column is empty and went unused.")
        return None
    return read_numbers(table, table.roles[role], role, finite=role == "rank")


def _is_sorted(keys: list[Ints | Floats]) -> bool:
    undecided = np.ones(len(keys[0]) - 1, dtype=bool)
    for key in keys:
        if (undecided & (key[1:] < key[:-1])).any():
            return False
        undecided &= key[1:] == key[:-1]
    return True


def _are_unlike_in_short_lists(list_id: Ints, keys: Ints) -> bool:
    """True proves that no key repeats, by comparing each row with the next few and not sorting."""
    if (list_id[1:] < list_id[:-1]).any():
        return False
    longest, last_bits = int(np.bincount(list_id).max()), keys.astype(np.uint32)
    if longest > _SHORT_LIST:
        return False
    return not any((last_bits[apart:] == last_bits[:-apart]).any() for apart in range(1, longest))


def _first_repeat(list_id: Ints, item: Ints, n_items: int) -> tuple[int, int] | None:
    """Two rows that hold the same item in the same list, if there are any."""
    keys = list_id * n_items + item
    if item.min() < 0:  # invented items have no numbers to repeat
        keys = np.where(item < 0, -1 - np.arange(len(keys)), keys)
    if _are_unlike_in_short_lists(list_id, keys):
        return None
    ordered = np.sort(keys)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return None
    first, second = np.flatnonzero(keys == repeated[0])[:2]
    return int(first), int(second)
