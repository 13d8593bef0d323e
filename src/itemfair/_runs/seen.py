"""What users had already seen, and the recommendations that repeat it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from itemfair._arrays import Bools, Ints, is_among, places_in_groups
from itemfair._errors import InputError, counted, option
from itemfair._files.pairs.histories import with_history_rows
from itemfair._files.pairs.oddities import lookalike_note
from itemfair._files.pairs.pairs import Pairs
from itemfair._files.table.account import sizes
from itemfair._files.table.kinds import SEEN
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids, read_ids
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._runs.inputs import Inputs
from itemfair._runs.row_numbers import row_number_notes
from itemfair._runs.run import Run
from itemfair._runs.vocabulary import Vocabulary


@dataclass(frozen=True)
class Seen:
    """The distinct (user, item) pairs of the training interactions, ordered by user and item."""

    user: Ints
    item: Ints
    rounds: "SeenByRound | None" = None  # if an item counts as seen in some rounds only

    @classmethod
    def of(cls, user: Ints, item: Ints) -> "Seen":
        span = int(item.max(initial=0)) + 1
        keys = np.sort(user * span + item)
        return cls(*np.divmod(keys[np.diff(keys, prepend=-1) > 0], span))

    def holds(self, user: Ints, item: Ints) -> Bools:
        span = int(max(item.max(initial=0), self.item.max(initial=0))) + 1
        return is_among(user.astype(np.int64) * span + item, self.user * span + self.item)

    def holds_slots(self, lists: Lists) -> Bools:
        if self.rounds is None or lists.round is None:
            return self.holds(lists.user, lists.item)
        return self.rounds.holds(lists.user, lists.round[lists.list_id], lists.item)

    def count_relevant(self, relevant: Relevant) -> int:
        if self.rounds is None:
            return int(self.holds(relevant.user, relevant.item).sum())
        if relevant.round is None:
            return int(self.rounds.always.holds(relevant.user, relevant.item).sum())
        return int(self.rounds.holds(relevant.user, relevant.round, relevant.item).sum())


@dataclass(frozen=True)
class SeenByRound:
    """Each fold has a training set of its own, which holds the other folds' test items."""

    always: Seen  # from the inputs without rounds
    by_case: Seen  # its users are user * n_rounds + round
    n_rounds: int

    def holds(self, user: Ints, rounds: Ints, item: Ints) -> Bools:
        in_round = self.by_case.holds(user * self.n_rounds + rounds, item)
        return in_round | self.always.holds(user, item)


def read_seen(inputs: Inputs, sources: Sequence[Any], by_round: bool) -> tuple[Seen, list[Pairs]]:
    """The pairs of known users, with a catalogue only those of its items; and all as they came."""
    parts, given = [], []
    for place, source in enumerate(sources, 1):
        table = inputs.open(source, f"seen {place}" if len(sources) > 1 else "seen", SEEN)
        pairs = with_history_rows(inputs.pairs(table, SEEN))
        inputs.take_notes(pairs.table)
        given.append(pairs)
        user, item = _numbered_pairs(inputs, pairs)
        kept = (user >= 0) & (item >= 0)
        rounds = np.full(np.count_nonzero(kept), -1)
        if by_round and "round" in table.roles:
            rounds = inputs.rounds.add(read_ids(pairs.table, "round"))[kept]
        parts.append((user[kept], item[kept], rounds))
    user, item, rounds = map(np.concatenate, zip(*parts, strict=True))
    seen, has_round = Seen.of(user, item), rounds >= 0
    if not has_round.any():
        return seen, given
    case = user * len(inputs.rounds) + rounds
    always, by_case = (
        Seen.of(user[~has_round], item[~has_round]),
        Seen.of(case[has_round], item[has_round]),
    )
    return replace(seen, rounds=SeenByRound(always, by_case, len(inputs.rounds))), given


def _numbered_pairs(inputs: Inputs, pairs: Pairs) -> tuple[Ints, Ints]:
    """Each row's user and item, or -1 for one that does not count."""
    table = pairs.table
    inputs.note(table, *row_number_notes(table, np.arange(len(inputs.users)), inputs.users, "user"))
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
        inputs.note(table, message)  # a few short lists may rightly hold no seen item
    if inputs.catalogue is None:
        item = inputs.items.add(pairs.item)
        if len(inputs.items) > inputs.n_items:
            inputs.note(
                table,
                f"With {table.name}, the inputs name {len(inputs.items):,} distinct items, "
                f"more than the catalogue's {inputs.n_items:,}. Check {option('n_items')}.",
            )
    elif item.min() < 0:  # those outside the catalogue are left out, and may be its own misspelt
        known = inputs.items.labels
        notes = lookalike_note(pa.concat_arrays([pairs.item.only(item < 0).labels, known]), "item")
        inputs.note(table, *(note for note in notes if note not in lookalike_note(known, "item")))
    return user, item


def _none_in_common(table: Table, role: str, ids: Ids, others: Vocabulary) -> str:
    return (
        f"{table.name} has no {role} of the other inputs: it has {ids.label(0)!r}, "
        f"they have {others[0]!r}. Ids are compared as text, so write them alike."
    )


def checked_for_seen(inputs: Inputs, run: Run, table: Table, seen: Seen, drop: bool) -> Run:
    """Count the slots that repeat a seen item, and remove them if asked to."""
    lists = run.lists
    slots = seen.holds_slots(lists)
    if not slots.any():
        return run
    first = int(slots.argmax())
    found = (
        f"{counted(int(slots.sum()), 'slot')} of {len(slots):,} with items that the user had "
        f"already seen, such as {inputs.items[lists.item[first]]!r} for user "
        f"{inputs.users[lists.user[first]]!r}"
    )
    if not drop:
        inputs.note(
            table,
            f"{table.name} fills {found}. {option('drop_seen')} removes them before the cut-off.",
        )
        return run
    if slots.all():
        raise InputError(f"{table.name} holds only items that were seen. Check {option('seen')}.")
    inputs.note(table, f"{table.name}: removed {found}.")
    return _without(run, slots)


def note_seen_targets(inputs: Inputs, test: Table, relevant: Relevant, seen: Seen) -> None:
    if both := seen.count_relevant(relevant):
        inputs.note(
            test,
            f"{test.name}: {counted(both, 'relevant pair')} of {len(relevant.user):,} "
            "also among the seen, and so never a hit.",
        )


def _without(run: Run, slots: Bools) -> Run:
    """The run without these slots. The items below them move up."""
    list_id = run.lists.list_id[~slots]
    removed_above = places_in_groups(run.lists.list_id)[~slots] - places_in_groups(list_id)
    position = run.lists.position[~slots] - removed_above
    lists = replace(run.lists, list_id=list_id, position=position, item=run.lists.item[~slots])
    return run.cut_to(lists, ~slots)
