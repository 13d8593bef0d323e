"""What users had already seen, and the recommendations that repeat it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from itemfair._arrays import Bools, Ints, is_among, places_in_groups
from itemfair._errors import InputError, counted, option
from itemfair._files.table.account import sizes
from itemfair._files.table.kinds import SEEN
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids
from itemfair._measures.relevance import Relevant
from itemfair._runs.inputs import Inputs
from itemfair._runs.row_numbers import check_row_numbers
from itemfair._runs.run import Run
from itemfair._runs.vocabulary import Vocabulary


@dataclass(frozen=True)
class Seen:
    """The distinct (user, item) pairs of the training interactions, ordered by user and item."""

    user: Ints
    item: Ints

    @classmethod
    def of(cls, user: Ints, item: Ints) -> "Seen":
        span = int(item.max(initial=0)) + 1
        keys = np.sort(user * span + item)
        return cls(*np.divmod(keys[np.diff(keys, prepend=-1) > 0], span))

    def holds(self, user: Ints, item: Ints) -> Bools:
        span = int(max(item.max(initial=0), self.item.max(initial=0))) + 1
        return is_among(user.astype(np.int64) * span + item, self.user * span + self.item)

    def count_relevant(self, relevant: Relevant) -> int:
        return int(self.holds(relevant.user, relevant.item).sum())


def read_seen(inputs: Inputs, sources: Sequence[Any]) -> Seen:
    """Only the pairs of known users count, and with a catalogue only those of its items."""
    users, items = [], []
    for place, source in enumerate(sources, 1):
        table = inputs.open(source, f"seen {place}" if len(sources) > 1 else "seen", SEEN)
        user, item = _numbered_pairs(inputs, table)
        kept = (user >= 0) & (item >= 0)
        users.append(user[kept])
        items.append(item[kept])
    return Seen.of(np.concatenate(users), np.concatenate(items))


def _numbered_pairs(inputs: Inputs, table: Table) -> tuple[Ints, Ints]:
    """Each row's user and item, or -1 for one that does not count."""
    pairs = inputs.pairs(table, SEEN)
    check_row_numbers(table, np.arange(len(inputs.users)), inputs.users, "user")
    lengths = np.bincount(pairs.user.codes)
    counts = sizes(pairs.user.codes, pairs.item.codes, lengths, "{} seen by each user")
    inputs.tell(pairs.table, counts)
    user = inputs.users.find(pairs.user.labels)[pairs.user.codes]
    item = inputs.items.find(pairs.item.labels)[pairs.item.codes]
    if len(inputs.users) and user.max() < 0:
        raise InputError(_none_in_common(table, "user", pairs.user, inputs.users))
    if len(inputs.items) and item.max() < 0:
        message = _none_in_common(table, "item", pairs.item, inputs.items)
        if inputs.catalogue is not None:
            raise InputError(message)
        table.notes.append(message)  # a few short lists may rightly hold no seen item
    if inputs.catalogue is None:
        item = inputs.items.add(pairs.item)
        if len(inputs.items) > inputs.n_items:
            table.notes.append(
                f"With {table.name}, the inputs name {len(inputs.items):,} distinct items, "
                f"more than the catalogue's {inputs.n_items:,}. Check {option('n_items')}."
            )
    return user, item


def _none_in_common(table: Table, role: str, ids: Ids, others: Vocabulary) -> str:
    return (
        f"{table.name} has no {role} of the other inputs: it has {ids.label(0)!r}, "
        f"they have {others[0]!r}. Ids are compared as text, so write them alike."
    )


def checked_for_seen(inputs: Inputs, run: Run, table: Table, seen: Seen, drop: bool) -> Run:
    """Count the slots that repeat a seen item, and remove them if asked to."""
    lists = run.lists
    slots = seen.holds(lists.user, lists.item)
    if not slots.any():
        return run
    first = int(slots.argmax())
    found = (
        f"{counted(int(slots.sum()), 'slot')} of {len(slots):,} with items that the user had "
        f"already seen, such as {inputs.items[lists.item[first]]!r} for user "
        f"{inputs.users[lists.user[first]]!r}"
    )
    if not drop:
        table.notes.append(
            f"{table.name} fills {found}. {option('drop_seen')} removes them before the cut-off."
        )
        return run
    if slots.all():
        raise InputError(f"{table.name} holds only items that were seen. Check {option('seen')}.")
    table.notes.append(f"{table.name}: removed {found}.")
    return _without(run, slots)


def note_seen_targets(test: Table, relevant: Relevant, seen: Seen) -> None:
    if both := seen.count_relevant(relevant):
        test.notes.append(
            f"{test.name}: {counted(both, 'relevant pair')} of {len(relevant.user):,} "
            "also among the seen, and so never a hit."
        )


def _without(run: Run, slots: Bools) -> Run:
    """The run without these slots. The items below them move up."""
    list_id = run.lists.list_id[~slots]
    lists = replace(
        run.lists, list_id=list_id, position=places_in_groups(list_id), item=run.lists.item[~slots]
    )
    return Run(lists, None if run.score is None else run.score[~slots])
