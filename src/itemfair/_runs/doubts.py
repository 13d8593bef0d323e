"""Columns that may be in the wrong role, or in none. Where that would change a score, ask."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from itemfair._arrays import Bools, Floats, Ints
from itemfair._errors import InputError, option
from itemfair._files.read import is_path
from itemfair._files.table.column_names import (
    listed,
    names_recommended,
    names_truth,
    plain,
    unused_columns,
    unused_places,
)
from itemfair._files.table.kinds import Reading
from itemfair._files.table.probes import holds_lists
from itemfair._files.table.table import Table
from itemfair._files.table.values import read_numbers
from itemfair._runs.inputs import Numbered

_PREDICTION = re.compile(
    r".*(pred|prob|logit|yhat).*|(?!critic|imdb|meta|review|pop|quality|true).*scores?"
    r"|relevance|rel|sim|similarity|confidence|estimated?(rating)?|rhat|output"
)
_LABEL = re.compile(
    r"(is|has|was|did|y|true|test|gt)?(click(s|ed)?|purchased?|bought|buy|liked?|watched"
    r"|converted|conversion|interacted|labels?|target|truth|groundtruth|gt|gold|actual|true|y"
    r"|judge?ment|grade|relevant|relevance|positive|hit|feedback|outcome|response)"
)
_JUDGEMENT_BEYOND_DOUBT = ("relevance", "rel", "relevant", "label")
_TIME = re.compile(r".*(time|date).*|ts")


def if_unused(title: str) -> str:
    return f"If '{title}' has no bearing on the scores, give it to {option('ignore_columns')}."


def _numbers(table: Table, place: int) -> Floats:
    """NaN for each cell that holds no number."""
    column = table.columns[place]
    if pa.types.is_nested(column.type) or pa.types.is_temporal(column.type):
        return np.full(len(table), np.nan)
    try:
        return read_numbers(table, place, "value", finite=False)
    except InputError:
        texts = pd.Series(column.to_pylist(), dtype=object)
        return np.asarray(pd.to_numeric(texts, errors="coerce"), dtype=float)


def _is_named(table: Table, role: str, reading: Reading) -> bool:
    return role in table.roles and plain(table.title(role)) == plain(reading.columns.get(role, ""))


def _field(title: str) -> str:
    return plain(title.rpartition(".")[2])


# A run


def ask_about_run(run: Numbered, reading: Reading) -> None:
    table = run.table
    is_lists = names_recommended(table.title("item")) or names_recommended(table.lists_title)
    if not is_lists and not _is_named(table, "item", reading):
        for place in unused_places(table):
            title = table.header[place]
            if names_recommended(title) and _may_hold_items(run, place):
                raise InputError(
                    f"{table.name}: both '{table.title('item')}' and '{title}' could hold the "
                    f"recommended items. Choose with {option('run_item_column')}."
                )
    places = [at for at in unused_places(table) if _PREDICTION.fullmatch(_field(table.header[at]))]
    _ask_about_order(run, places, reading)


def _ask_about_order(run: Numbered, places: list[int], reading: Reading) -> None:
    """Where only the rows or true ratings give the order, and one of these would give another."""
    table = run.table
    by_rating = "score" in table.roles and plain(table.title("score")) == "rating"
    has_order = "rank" in table.roles or ("score" in table.roles and not by_rating)
    if not places or has_order or _is_named(table, "score", reading):
        return
    keys = run.list_keys()
    ratings = _numbers(table, table.roles["score"]) if by_rating else np.zeros(len(keys))
    order = np.lexsort((-ratings, keys))
    in_one_list = keys[order][1:] == keys[order][:-1]
    for place in places:
        title, values = table.header[place], _numbers(table, place)[order]
        is_label = _field(title) in _JUDGEMENT_BEYOND_DOUBT and np.isin(values, (0, 1)).all()
        if not is_label and (values[1:] > values[:-1])[in_one_list].any():
            raise InputError(
                f"{table.name}: '{title}' could be the model's scores, and gives another order "
                f"than the {'ratings' if by_rating else 'rows'}. If higher is better, name it "
                f"with {option('score_column')}, and if lower is, with --rank-column. "
                + if_unused(title)
            )


def _may_hold_items(rows: Numbered, place: int) -> bool:
    """Whether a column holds lists or other ids, and not labels, grades or scores."""
    table = rows.table
    column = table.columns[place]
    if column.equals(table.column("item")):
        return False
    if table.header[place] in table.were_lists or holds_lists(column):
        values = _numbers(table, place)
        return bool(np.isnan(values).any() or (values.max() > 1 and (values % 1 == 0).all()))
    values = _numbers(table, place)
    if np.isnan(values).all():
        return len(column.unique()) > 2
    values = values[np.isfinite(values)]
    if not len(values) or (values % 1).any() or values.max() <= 1:
        return False
    return "item" in plain(table.header[place]) or _has_one_value_a_user(rows, place)


def _has_one_value_a_user(rows: Numbered, place: int) -> bool:
    values = _numbers(rows.table, place)
    one = np.empty(rows.user.max() + 1)
    one[rows.user] = values
    return bool((one[rows.user] == values).all())


# A test set


def ask_about_test_items(test: Numbered, reading: Reading) -> None:
    table = test.table
    is_truth = names_truth(table.title("item")) or names_truth(table.lists_title)
    if is_truth or _is_named(table, "item", reading):
        return
    rivals = [title for title in table.left_out if names_truth(title)]
    for place in unused_places(table):
        if names_truth(table.header[place]) and _may_hold_items(test, place):
            rivals.append(table.header[place])
    if rivals:
        raise InputError(
            f"{table.name}: both '{rivals[0]}' and the column of items could hold the relevant "
            f"items. Choose with {option('test_item_column')}. If '{rivals[0]}' holds judgements, "
            f"name it with {option('relevance_column')}."
        )


def ask_about_labels(table: Table, is_relevant: Bools, reading: Reading) -> None:
    """Where an unused column has a label's name, and would make other rows relevant."""
    title = plain(table.title("relevance")) if "relevance" in table.roles else None
    is_settled = title in _JUDGEMENT_BEYOND_DOUBT or (reading.has_threshold and title != "score")
    if is_settled or _is_named(table, "relevance", reading):
        return
    for place in _label_places(table):
        values = _numbers(table, place)
        if np.isnan(values).all():
            column = table.columns[place]
            differs = not holds_lists(column) and len(column.unique()) == 2  # as pos and neg
        else:
            differs = ((values > 0) != is_relevant).any()
        if differs:
            label = table.header[place]
            raise InputError(
                f"{table.name}: '{label}' could say which rows are relevant. If it does, with "
                f"numbers or true and false, name it with {option('relevance_column')}. "
                + if_unused(label)
            )


def _label_places(table: Table) -> list[int]:
    return [at for at in unused_places(table) if _LABEL.fullmatch(_field(table.header[at]))]


# One table as both


def settle_shared_columns(
    run: Numbered, test: Numbered, run_reading: Reading, test_reading: Reading
) -> None:
    """No column is both the score and the judgement, or both the list and the truth."""
    is_same_source = _is_same_source(run, test)
    if not is_same_source and not _is_copy(run, test):
        return
    table = test.table
    same_items = _is_same_column(run.table, "item", table, "item")
    if table.lists_title != run.table.lists_title:
        same_items = False  # two lists of records, whose fields have the same names
    if _judges_by_its_order(run, test, is_same_source):
        _find_other_judgement(table, same_items, test_reading)
    if not same_items:
        return
    if "relevance" in table.roles:
        _ask_about_other_labels(table, test_reading)
        others = [
            at
            for at in unused_places(run.table)
            if run.table.header[at] != table.title("relevance")
            and not _TIME.fullmatch(plain(run.table.header[at]))
        ]
        return _ask_about_order(run, others, run_reading)
    titles = unused_columns(table) + table.left_out
    if titles := [title for title in titles if not _TIME.fullmatch(plain(title))]:
        raise InputError(
            f"{table.name} holds the same rows as the run, so every recommendation would be a hit, "
            f"and {listed(titles)} went unused. Name a column of judgements with "
            f"{option('relevance_column')}, or the columns of lists with "
            f"{option('run_item_column')} and {option('test_item_column')}."
        )
    if is_same_source:
        table.notes.append(f"{table.name} is also the run, so every recommendation is a hit.")


def _ask_about_other_labels(table: Table, reading: Reading) -> None:
    """In the run's own table, a column of grades may be the model's, whatever it is called."""
    title, grades = table.title("relevance"), _numbers(table, table.roles["relevance"])
    if _is_named(table, "relevance", reading) or reading.has_threshold:
        return
    if np.isin(grades, (0, 1)).all():
        return
    for place in unused_places(table):
        values = _numbers(table, place)
        if set(np.unique(values)) == {0, 1} and ((values > 0) != (grades > 0)).any():
            raise InputError(
                f"{table.name} holds the same rows as the run, and both '{title}' and "
                f"'{table.header[place]}' could be the judgements. Choose with "
                f"{option('relevance_column')}."
            )
    if _PREDICTION.fullmatch(plain(title)) and (grades % 1).any():
        raise _both_roles(table)


def _is_same_source(run: Numbered, test: Numbered) -> bool:
    if is_path(run.source) and is_path(test.source):
        return Path(run.source).resolve() == Path(test.source).resolve()
    return run.source is test.source


def _is_copy(run: Numbered, test: Numbered) -> bool:
    """Whether both have the same columns and the same pairs."""
    lack_names = run.table.shape and test.table.shape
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
    if run.shape and test.shape:  # their columns have no names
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
        ours = _numbers(run.table, run.table.roles[role])[_by_pair(run)]
        theirs = _numbers(test.table, test.table.roles["relevance"])[_by_pair(test)]
        return bool(np.allclose(ours, theirs))
    return False


def _find_other_judgement(table: Table, same_items: bool, reading: Reading) -> None:
    title = table.title("relevance")
    if not _is_named(table, "relevance", reading):
        labels = _label_places(table)
        if not same_items:
            del table.roles["relevance"]  # the scores belong to the lists, not to the truth
            return
        if plain(title) == "score" and len(labels) == 1:
            table.roles["relevance"] = labels[0]
            return
    raise _both_roles(table)


def _both_roles(table: Table) -> InputError:
    title = table.title("relevance")
    return InputError(
        f"{table.name}: '{title}' would be both the run's score and the test set's judgement. "
        f"Name the model's scores with {option('score_column')} and the judgements with "
        f"{option('relevance_column')}, or give the test set as a table of its own."
    )
