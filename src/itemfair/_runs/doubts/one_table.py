"""One table as both the run and the test set, or a test set that holds the run's scores."""

import re
from pathlib import Path

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._errors import InputError, option
from itemfair._files.read import is_path
from itemfair._files.table.column_names import (
    listed,
    plain,
    unused_columns,
    unused_places,
)
from itemfair._files.table.kinds import Reading
from itemfair._files.table.probes import has_fractions
from itemfair._files.table.table import Table
from itemfair._runs.doubts.columns import (
    PREDICTION,
    ask_about_logged_positions,
    ask_about_order,
    is_named,
    label_places,
    numbers_in,
)
from itemfair._runs.doubts.several_lists import has_several_records, several_records_advice
from itemfair._runs.inputs import Numbered

_TIME = re.compile(r".*(time|date).*|ts")
_ENOUGH_ROWS = 100_000


def settle_shared_columns(
    run: Numbered, test: Numbered, run_reading: Reading, test_reading: Reading
) -> Table:
    """The test set, in which no column is also the run's score, or both list and truth."""
    is_same_source = _is_same_source(run, test)
    table = test.table
    if is_same_source and has_several_records(run):
        raise InputError(f"{table.name} has several records for a user. {several_records_advice()}")
    if not is_same_source and not _is_copy(run, test):
        if _is_judged_by_the_runs_scores(run, test, test_reading):
            return _with_other_judgement(table, True, test_reading)
        if _is_ordered_by_the_true_ratings(run, test, run_reading):
            ask_about_order(run, _other_than_times(run.table, table), run_reading)
        return table
    same_items = _is_same_column(run.table, "item", table, "item")
    if table.found.lists_title != run.table.found.lists_title:
        same_items = False  # two lists of records, whose fields have the same names
    if _judges_by_its_order(run, test, is_same_source):
        table = _with_other_judgement(table, same_items, test_reading)
    if not same_items:
        return table
    if "relevance" in table.roles:
        _ask_about_other_labels(table, test_reading)
        ask_about_logged_positions(run, run_reading)
        ask_about_order(run, _other_than_times(run.table, table), run_reading)
        return table
    titles = [*unused_columns(table), *table.found.left_out]
    if titles := [title for title in titles if not _TIME.fullmatch(plain(title))]:
        raise InputError(
            f"{table.name} holds the same rows as the run, so every recommendation would be a hit, "
            f"and {listed(titles)} went unused. Name a column of judgements with "
            f"{option('relevance_column')}, or the columns of lists with "
            f"{option('run_item_column')} and {option('test_item_column')}."
        )
    if is_same_source:
        return table.with_notes(f"{table.name} is also the run, so every recommendation is a hit.")
    return table


def _other_than_times(run: Table, test: Table) -> list[int]:
    """The run's unused columns that are neither times nor the judgements."""
    return [
        at
        for at in unused_places(run)
        if run.header[at] != test.title("relevance") and not _TIME.fullmatch(plain(run.header[at]))
    ]


def _ask_about_other_labels(table: Table, reading: Reading) -> None:
    """In the run's own table, a column of grades may be the model's, whatever it is called."""
    title, grades = table.title("relevance"), numbers_in(table, table.roles["relevance"])
    if is_named(table, "relevance", reading) or reading.has_threshold:
        return
    if np.isin(grades, (0, 1)).all():
        return
    for place in unused_places(table):
        values = numbers_in(table, place)
        if set(np.unique(values)) == {0, 1} and ((values > 0) != (grades > 0)).any():
            raise InputError(
                f"{table.name} holds the same rows as the run, and both '{title}' and "
                f"'{table.header[place]}' could be the judgements. Choose with "
                f"{option('relevance_column')}."
            )
    if PREDICTION.fullmatch(plain(title)) and (grades % 1).any():
        raise _both_roles(table)


def _is_same_source(run: Numbered, test: Numbered) -> bool:
    if is_path(run.given) and is_path(test.given):
        return Path(run.given).resolve() == Path(test.given).resolve()
    return run.given is test.given


def _is_copy(run: Numbered, test: Numbered) -> bool:
    """Whether both have the same columns and the same pairs."""
    lack_names = run.table.found.shape and test.table.found.shape
    if not lack_names and sorted(run.table.header) != sorted(test.table.header):
        return False
    return _have_same_pairs(run, test)


def _have_same_pairs(run: Numbered, test: Numbered) -> bool:
    if len(run.item) != len(test.item) or run.item.sum() != test.item.sum():
        return False  # which settles most cases without a sort
    ours, theirs = _by_pair(run), _by_pair(test)
    same_users = np.array_equal(run.user[ours], test.user[theirs])
    return same_users and np.array_equal(run.item[ours], test.item[theirs])


def _by_pair(rows: Numbered) -> Ints:
    return np.lexsort((rows.item, rows.user))


def _is_same_column(run: Table, run_role: str, test: Table, test_role: str) -> bool:
    if run_role not in run.roles or test_role not in test.roles:
        return False
    if run.found.shape and test.found.shape:  # their columns have no names
        return run.roles[run_role] == test.roles[test_role]
    return run.title(run_role) == test.title(test_role)


def _judges_by_its_order(run: Numbered, test: Numbered, is_same_source: bool) -> bool:
    for role in ("rank", "score"):
        if not _is_same_column(run.table, role, test.table, "relevance"):
            continue
        if (
            role == "score"
            and "rank" in run.table.roles
            and plain(run.table.title(role)) == "rating"
        ):
            continue  # true ratings beside the model's ranks
        if is_same_source:
            return True
        ours = numbers_in(run.table, run.table.roles[role])[_by_pair(run)]
        theirs = numbers_in(test.table, test.table.roles["relevance"])[_by_pair(test)]
        return bool(np.allclose(ours, theirs))
    return False


def _scores_and_grades(run: Numbered, test: Numbered) -> tuple[Floats, Floats]:
    """The run's score and the test set's judgement, for the pairs that are in both."""
    _, ours, theirs = np.intersect1d(*_pair_keys(run, test), return_indices=True)
    scores = numbers_in(run.table, run.table.roles["score"])
    return scores[ours], numbers_in(test.table, test.table.roles["relevance"])[theirs]


def _pair_keys(run: Numbered, test: Numbered) -> tuple[Ints, Ints]:
    """Of the run, only as many as are enough to tell."""
    span = max(run.item.max(), test.item.max()) + 2
    ours = run.user[:_ENOUGH_ROWS] * span + run.item[:_ENOUGH_ROWS] + 1
    return ours, test.user * span + test.item + 1


def _is_ordered_by_the_true_ratings(run: Numbered, test: Numbered, reading: Reading) -> bool:
    """As when the test set is the well-rated rows of the run's own table."""
    table = run.table
    if table.found.shape or not _is_same_column(table, "score", test.table, "relevance"):
        return False
    if not unused_places(table) or "rank" in table.roles or is_named(table, "score", reading):
        return False
    scores, grades = _scores_and_grades(run, test)
    return len(scores) > 0 and np.array_equal(scores, grades)


def _is_judged_by_the_runs_scores(run: Numbered, test: Numbered, reading: Reading) -> bool:
    """As when one input is a part of the other. Scores that leave every row relevant do no harm."""
    if run.table.found.shape or not _is_same_column(run.table, "score", test.table, "relevance"):
        return False
    if plain(test.table.title("relevance")) == "rating":
        return False  # true ratings may well be in both
    scores, their_grades = _scores_and_grades(run, test)
    if not has_fractions(scores) or len(np.unique(scores)) < 2:
        return False  # whole grades can match by chance
    if not np.allclose(scores, their_grades):
        return False
    grades = numbers_in(test.table, test.table.roles["relevance"])
    are_all_hits = np.isin(*_pair_keys(run, test)).all()
    return bool(are_all_hits or reading.has_threshold or (grades <= 0).any())


def _with_other_judgement(table: Table, same_items: bool, reading: Reading) -> Table:
    title = table.title("relevance")
    if not is_named(table, "relevance", reading):
        labels = label_places(table)
        if not same_items:  # the scores belong to the lists, not to the truth
            return table.with_role("relevance", None)
        if plain(title) == "score" and len(labels) == 1:
            return table.with_role("relevance", labels[0])
    raise _both_roles(table)


def _both_roles(table: Table) -> InputError:
    title = table.title("relevance")
    return InputError(
        f"{table.name}: '{title}' would be both the run's score and the test set's judgement. "
        f"Name the model's scores with {option('score_column')} and the judgements with "
        f"{option('relevance_column')}, or give the test set without that column."
    )
