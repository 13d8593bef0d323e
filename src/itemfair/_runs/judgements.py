"""A test set, as relevant (user, item) pairs."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from itemfair._arrays import Bools, is_among
from itemfair._errors import InputError, counted, option
from itemfair._files.pairs.histories import history_column
from itemfair._files.table.account import sizes
from itemfair._files.table.column_names import (
    listed,
    names_recommended,
    plain,
    unused_columns,
    unused_places,
)
from itemfair._files.table.kinds import RUN, TEST, Reading
from itemfair._files.table.probes import holds_lists
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids, read_numbers
from itemfair._measures.graded import GAINS, HIGHEST_GRADE, Graded
from itemfair._measures.relevance import Relevant
from itemfair._runs.checks import check_overlap
from itemfair._runs.doubts.columns import ask_about_labels, ask_about_test_items
from itemfair._runs.doubts.one_table import settle_shared_columns
from itemfair._runs.doubts.several_lists import ask_about_test_cases, check_rounds_match
from itemfair._runs.inputs import Inputs, Numbered
from itemfair._runs.items.catalogue import note_test_items_outside
from itemfair._runs.row_numbers import row_number_notes


def read_test(inputs: Inputs, source: Any, runs: Collection[Numbered]) -> tuple[Table, Relevant]:
    served = np.arange(len(inputs.users))
    test = inputs.numbered(inputs.open(source, "the test set", TEST), TEST, source)
    reading, roles = inputs.reading(TEST), test.table.roles
    ask_about_test_items(test, reading)
    for run in runs:
        settled = settle_shared_columns(run, test, inputs.reading(RUN), reading)
        test = replace(test, table=inputs.take_notes(settled))
        check_rounds_match(run, test)
    table = test.table
    if table.roles != roles:  # a column that the user named may no longer be in use
        inputs.add(table, TEST)
    is_relevant = _judge(inputs, table, inputs.options.get("threshold"), reading)
    if test.round is None:
        ask_about_test_cases(test, runs)
        if unused_columns(table) and any(run.round is not None for run in runs):
            inputs.note(
                table,
                f"{table.name} has no rounds, so all of a user's rows judge each of that user's "
                f"lists. If a column holds the rounds, name it with {option('test_round_column')}.",
            )
    relevant = _distinct_pairs(inputs, test, is_relevant, runs)
    if gain := inputs.options.get("gain"):
        relevant = replace(relevant, graded=_graded(inputs, test, gain, relevant.round is not None))
    counts = sizes(relevant.users, relevant.item, relevant.sizes, "{} relevant for each user")
    inputs.tell(table, counts)
    # A catalogue that holds the test items shows that the ids match, and all is a miss.
    ids_match = inputs.catalogue is not None and test.item.max() < inputs.n_items
    for run in runs:
        check_overlap(run, test, "user", inputs.users)
        if not ids_match:
            check_overlap(run, test, "item", inputs.items)
        notes = row_number_notes(run.table, relevant.users, inputs.users, "test user")
        inputs.note(run.table, *notes)
    inputs.note(table, *row_number_notes(table, served, inputs.users, "served user"))
    note_test_items_outside(inputs, table)
    return table, relevant


def _judge(inputs: Inputs, table: Table, threshold: float | None, reading: Reading) -> Bools:
    """For each row, whether it is relevant."""
    wanted = np.ones(len(table), dtype=bool)
    rule = "above 0" if threshold is None else f"at least {threshold:g}"
    if "relevance" in table.roles:
        grade = read_numbers(table, table.roles["relevance"], "relevance")
        wanted = grade > 0 if threshold is None else grade >= threshold
        if threshold is None and grade.max() > 1:
            inputs.note(
                table,
                f"{table.name}: every value above 0 in '{table.header[table.roles['relevance']]}' "
                f"counts as relevant. {option('threshold')} sets the lowest that does.",
            )
    elif threshold is not None:
        raise InputError(
            f"{table.name} has no column of ratings for the threshold. "
            f"Name it with {option('relevance_column')}, or leave the threshold out."
        )
    elif unused := _possible_judgements(table):
        inputs.note(
            table,
            f"{table.name}: every row counts as relevant, and {listed(unused)} went unused. "
            f"{option('relevance_column')} names a column of judgements.",
        )
    ask_about_labels(table, wanted, reading)
    if not wanted.any():
        raise InputError(
            f"{table.name} has no relevant item: no value is {rule}. Check {option('threshold')}."
        )
    if not wanted.all():
        inputs.note(
            table,
            f"{table.name}: {counted(int((~wanted).sum()), 'row')} not relevant, "
            f"because a value must be {rule}.",
        )
    return wanted


def _possible_judgements(table: Table) -> list[str]:
    """The unused columns, but for times, histories and the run's lists."""

    def is_run(title: str, place: int) -> bool:
        from_lists = table.found.from_lists
        return names_recommended(title) and (from_lists or holds_lists(table.columns[place]))

    titles = {place: table.header[place] for place in unused_places(table)}
    titles = {place: x for place, x in titles.items() if x != history_column(table)}
    return [x for place, x in titles.items() if "time" not in plain(x) and not is_run(x, place)]


def _distinct_pairs(
    inputs: Inputs, test: Numbered, wanted: Bools, runs: Collection[Numbered]
) -> Relevant:
    table, user = test.table, test.user
    span = int(test.item.max()) + 1
    keys = test.list_keys() * span + test.item
    pairs = np.sort(keys[wanted])
    distinct = pairs[np.append(True, pairs[1:] != pairs[:-1])]
    conflicts = np.flatnonzero(~wanted)[is_among(keys[~wanted], distinct)]
    if len(conflicts):
        other = np.flatnonzero(wanted & (keys == keys[conflicts[0]]))[0]
        raise table.fault(
            conflicts[0],
            f"this item is not relevant here, but is at {table.place(other)}. Keep one judgement.",
        )
    if len(distinct) < len(pairs):
        inputs.note(
            table,
            f"{table.name}: {counted(len(pairs) - len(distinct), 'repeated row')} counted once.",
        )
    case, item = np.divmod(distinct, span)
    relevant = Relevant(case, item)
    if test.round is not None:
        owner, own_round = np.divmod(case, len(test.round.labels))
        rounds = inputs.rounds.add(Ids(own_round, test.round.labels))
        relevant = Relevant(owner, item, rounds if _rounds_matter(inputs, test, runs) else None)
    if unjudged := np.count_nonzero(np.bincount(user)) - len(relevant.users):
        inputs.note(
            table,
            f"{table.name}: {counted(int(unjudged), 'user')} without a relevant item, "
            "left out of the relevance measures.",
        )
    return relevant


def _graded(inputs: Inputs, test: Numbered, gain: str, by_round: bool) -> Graded:
    """The threshold plays no part, as in trec_eval."""
    table = test.table
    if "relevance" not in table.roles:
        raise InputError(
            f"{table.name} has no column of grades for {option('gain')}. "
            f"Name it with {option('relevance_column')}, or leave the gain out."
        )
    grade = read_numbers(table, table.roles["relevance"], "relevance")
    if grade[row := int(grade.argmin())] < 0:
        raise table.fault(
            row, f"the grade {grade[row]:g} is negative, so it has no gain. Write it as 0."
        )
    if grade[row := int(grade.argmax())] > HIGHEST_GRADE[gain]:
        remedy = "Rescale the grades" + ("" if gain == "linear" else ", or use linear gain")
        raise table.fault(
            row,
            f"the grade {grade[row]:g} is too high for {gain} gain, which takes at most "
            f"{HIGHEST_GRADE[gain]:g}. {remedy}.",
        )
    keys = test.list_keys() * (int(test.item.max()) + 1) + test.item
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    if (differs := grade != grade[first][pair]).any():
        row = int(differs.argmax())
        raise table.fault(
            row, f"this item has another grade at {table.place(first[pair[row]])}. Keep one."
        )
    rounds = inputs.rounds.add(test.round)[first] if by_round and test.round else None
    return Graded(test.user[first], test.item[first], GAINS[gain](grade[first]), rounds)


def _rounds_matter(inputs: Inputs, test: Numbered, runs: Collection[Numbered]) -> bool:
    """They do not if each user is in one round only, as in folds that part the users."""
    with_rounds = [(rows.user, rows.round) for rows in [test, *runs] if rows.round is not None]
    user = np.concatenate([users for users, _ in with_rounds])
    rounds = np.concatenate([inputs.rounds.add(ids) for _, ids in with_rounds])
    one = np.empty(len(inputs.users), dtype=rounds.dtype)
    one[user] = rounds
    return bool((one[user] != rounds).any())
