"""Unused columns that may part a user's rows into several lists, or several test cases."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa

from itemfair._arrays import Floats, Ints
from itemfair._errors import InputError, option
from itemfair._files.table.column_names import (
    FOLD_NAMES,
    MODEL_NAMES,
    SESSION_NAMES,
    names_several_lists,
    names_truth,
    plain,
    unused_places,
)
from itemfair._files.table.probes import MOST, SAMPLE, share_among, texts_of
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids, encode
from itemfair._runs.doubts.columns import if_unused
from itemfair._runs.inputs import Numbered

_ROWS_A_LIST = 1.5  # below this there is nearly a value for each row, as a title or a time has


def _values(table: Table, place: int) -> Ids | None:
    column = table.columns[place]
    if pa.types.is_nested(column.type) or pa.types.is_null(column.type):
        return None
    return encode(column.cast(pa.large_string()).fill_null("") if column.null_count else column)


def _parts(keys: Ints, values: Ids) -> Ints:
    """For each row, the number of the part that has its key and its value."""
    return np.unique(keys * len(values.labels) + values.codes, return_inverse=True)[1]


def _has_repeats(keys: Ints, item: Ints) -> bool:
    pairs = np.sort((keys * (item.max() + 1) + item)[item >= 0])
    return bool((pairs[1:] == pairs[:-1]).any())


def has_several_records(rows: Numbered) -> bool:
    """Whether the input gave some user, in one round, more than one whole list."""
    table = rows.table
    if not table.found.from_lists or table.source.unit == "entry":
        return False
    keys = rows.list_keys()
    starts_a_record = np.append(True, (np.diff(table.numbers()) != 0) | (np.diff(keys) != 0))
    return bool(np.bincount(keys[starts_a_record]).max() > 1)


def several_records_advice() -> str:
    return (
        "If each is a test case or a model's list, number or name them in a column, and give that "
        f"to {option('round_column')} or {option('model_column')}. Otherwise join them into one."
    )


def column_of_lists(
    run: Numbered, list_id: Ints, rank: Floats | None, has_repeats: bool, has_tied_ranks: bool
) -> str | None:
    """The name of an unused column that parts a user's rows into several lists, if one does."""
    table = run.table
    n_lists = np.count_nonzero(np.bincount(list_id))
    is_same_row = np.diff(table.numbers()) == 0  # of the input, where each held a whole list
    joins_lists = has_several_records(run)
    for place in sorted(
        unused_places(table), key=lambda at: not names_several_lists(table.header[at])
    ):
        title = table.header[place]
        if names_truth(title):
            continue
        is_usual = names_several_lists(title)
        # Ranks that no two items share show one list, whichever models filled it.
        is_suspect = has_repeats or has_tied_ranks or joins_lists or (is_usual and rank is None)
        values = _values(table, place) if is_suspect else None
        if values is None:
            continue
        part = _parts(list_id, values)
        n_parts = part.max() + 1
        if n_parts == n_lists:
            continue
        if is_usual or (joins_lists and not np.diff(values.codes)[is_same_row].any()):
            return title
        if len(part) < _ROWS_A_LIST * n_parts:
            continue
        if has_repeats and not _has_repeats(part, run.item):
            return title
        if has_tied_ranks and rank is not None and _all_start_at_the_top(part, rank):
            return title
    return None


def _all_start_at_the_top(part: Ints, rank: Floats) -> bool:
    is_top = rank == rank.min()
    return not is_top.all() and len(np.unique(part[is_top])) == part.max() + 1


def several_lists_advice(title: str | None) -> str:
    column = "a column" if title is None else f"'{title}'"
    models = f"If {column} tells models apart, name it with {option('model_column')}."
    rounds = f"If {column} tells rounds, folds or sessions apart, use {option('round_column')}."
    is_rounds = title is not None and not MODEL_NAMES.fullmatch(plain(title))
    return f"{rounds} {models}" if is_rounds else f"{models} {rounds}"


def ask_about_test_cases(test: Numbered, runs: Collection[Numbered]) -> None:
    """Where a test set has no rounds, but an unused column may hold them."""
    table = test.table
    of_runs = [run.round.labels for run in runs if run.round is not None]
    for place in unused_places(table):
        name = plain(table.header[place])
        values = _values(table, place) if of_runs or FOLD_NAMES.fullmatch(name) else None
        if values is None:
            continue
        labels = texts_of(values.labels[:SAMPLE].to_pylist())
        shares = [(share_among(labels, ours), share_among(ours, labels)) for ours in of_runs]
        if FOLD_NAMES.fullmatch(name):
            parts_users = _parts(test.user, values).max() + 1 > len(np.unique(test.user))
            is_doubt = parts_users or any(len(ours) > 1 for ours in of_runs)
        elif SESSION_NAMES.fullmatch(name):
            is_doubt = any(theirs > MOST for theirs, _ in shares)
        else:
            is_doubt = len(labels) > 1 and (1, 1) in shares
        if is_doubt:
            title = table.header[place]
            raise InputError(
                f"{table.name}: '{title}' may part a user's rows into several test cases. If so, "
                f"name it with {option('test_round_column')}, and the run's with "
                f"--run-round-column, to judge each list by its own. {if_unused(title)}"
            )


def check_rounds_match(run: Numbered, test: Numbered) -> None:
    """For a test set with rounds."""
    if test.round is None:
        return
    cases = len(np.unique(test.list_keys()))
    if run.round is None and cases > len(np.unique(test.user)):
        title = test.table.title("round")
        raise InputError(
            f"{test.table.name} has several rounds for a user in '{title}', but {run.table.name} "
            f"has none. Name the run's column of rounds with {option('run_round_column')}. To "
            f"pool the rounds into one test set, give '{title}' to {option('ignore_columns')}."
        )
    if run.round is not None and not share_among(run.round.labels, test.round.labels):
        raise InputError(
            f"{run.table.name} and {test.table.name} have no round in common: one has "
            f"{run.round.label(0)!r}, the other {test.round.label(0)!r}. Write them alike."
        )
