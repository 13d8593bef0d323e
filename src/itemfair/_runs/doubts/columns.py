"""Unused columns whose names speak of predictions, labels or the truth."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from itemfair._arrays import Bools, Floats
from itemfair._errors import InputError, option
from itemfair._files.table.column_names import (
    names_recommended,
    names_truth,
    plain,
    unused_places,
)
from itemfair._files.table.kinds import Reading
from itemfair._files.table.probes import has_fractions, holds_lists
from itemfair._files.table.table import Table
from itemfair._files.table.values import read_numbers
from itemfair._runs.inputs import Numbered

PREDICTION = re.compile(
    r".*(pred|prob|logit|yhat).*|(?!critic|imdb|meta|review|pop|quality|true).*scores?"
    r"|relevance|rel|sim|similarity|confidence|estimated?(rating)?|rhat|(model)?output"
)
_LABEL = re.compile(
    r"(is|has|was|did|y|true|test|gt)?(click(s|ed)?|purchased?|bought|buy|liked?|watched"
    r"|converted|conversion|interacted|labels?(true)?|target|truth|groundtruth|gt|gold|actual|true|y"
    r"|judge?ment|grade|relevant|relevance|positive|hit|feedback|outcome|response)"
)
_JUDGEMENTS = ("relevance", "rel", "relevant", "label")


def if_unused(title: str) -> str:
    return f"If '{title}' has no bearing on the scores, give it to {option('ignore_columns')}."


def numbers_in(table: Table, place: int) -> Floats:
    """NaN for each cell that holds no number."""
    column = table.columns[place]
    if pa.types.is_nested(column.type) or pa.types.is_temporal(column.type):
        return np.full(len(table), np.nan)
    try:
        return read_numbers(table, place, "value", finite=False)
    except InputError:
        texts = pd.Series(column.to_pylist(), dtype=object)
        return np.asarray(pd.to_numeric(texts, errors="coerce"), dtype=float)


def is_named(table: Table, role: str, reading: Reading) -> bool:
    return role in table.roles and plain(table.title(role)) == plain(reading.columns.get(role, ""))


def _field(title: str) -> str:
    return plain(title.rpartition(".")[2])


def ask_about_run(run: Numbered, reading: Reading) -> None:
    table = run.table
    is_lists = names_recommended(table.title("item")) or names_recommended(table.found.lists_title)
    if not is_lists and not is_named(table, "item", reading):
        for place in unused_places(table):
            title = table.header[place]
            if names_recommended(title) and _may_hold_items(run, place):
                raise InputError(
                    f"{table.name}: both '{table.title('item')}' and '{title}' could hold the "
                    f"recommended items. Choose with {option('run_item_column')}."
                )
    places = [at for at in unused_places(table) if PREDICTION.fullmatch(_field(table.header[at]))]
    ask_about_order(run, places, reading)


def ask_about_order(run: Numbered, places: list[int], reading: Reading) -> None:
    """Where only the rows or true ratings give the order, and one of these would give another."""
    table = run.table
    by_rating = "score" in table.roles and plain(table.title("score")) == "rating"
    has_order = "rank" in table.roles or ("score" in table.roles and not by_rating)
    if not places or has_order or is_named(table, "score", reading):
        return
    ratings = numbers_in(table, table.roles["score"]) if by_rating else np.zeros(len(table))
    _ask_if_another_order(run, places, -ratings, "ratings" if by_rating else "rows")


def ask_about_logged_positions(run: Numbered, reading: Reading) -> None:
    """Beside labels, `position` is often where an item was shown, and not the model's rank."""
    table = run.table
    if "rank" not in table.roles or is_named(table, "rank", reading):
        return
    if plain(table.title("rank")) != "position":
        return
    places = [at for at in unused_places(table) if PREDICTION.fullmatch(_field(table.header[at]))]
    if "score" in table.roles and plain(table.title("score")) != "rating":
        places.append(table.roles["score"])
    _ask_if_another_order(run, places, numbers_in(table, table.roles["rank"]), "positions")


def _ask_if_another_order(run: Numbered, places: list[int], by: Floats, words: str) -> None:
    """`by` gives the present order, lowest first."""
    table, keys = run.table, run.list_keys()
    order = np.lexsort((by, keys))
    in_one_list = keys[order][1:] == keys[order][:-1]
    for place in places:
        title, values = table.header[place], numbers_in(table, place)[order]
        is_label = _field(title) in _JUDGEMENTS and np.isin(values, (0, 1)).all()
        if not is_label and (values[1:] > values[:-1])[in_one_list].any():
            raise InputError(
                f"{table.name}: '{title}' could be the model's scores, and gives another order "
                f"than the {words}. If higher is better, name it "
                f"with {option('score_column')}, and if lower is, with --rank-column. "
                + if_unused(title)
            )


def _may_hold_items(rows: Numbered, place: int) -> bool:
    """Whether a column holds lists or other ids, and not labels, grades or scores."""
    table = rows.table
    column = table.columns[place]
    if column.equals(table.column("item")):
        return False
    if table.header[place] in table.found.were_lists or holds_lists(column):
        values = numbers_in(table, place)
        return bool(np.isnan(values).any() or (values.max() > 1 and (values % 1 == 0).all()))
    values = numbers_in(table, place)
    if np.isnan(values).all():
        return len(column.unique()) > 2
    values = values[np.isfinite(values)]
    if not len(values) or (values % 1).any() or values.max() <= 1:
        return False
    return "item" in plain(table.header[place]) or _has_one_value_a_user(rows, place)


def _has_one_value_a_user(rows: Numbered, place: int) -> bool:
    values = numbers_in(rows.table, place)
    one = np.empty(rows.user.max() + 1)
    one[rows.user] = values
    return bool((one[rows.user] == values).all())


def ask_about_test_items(test: Numbered, reading: Reading) -> None:
    table = test.table
    is_truth = names_truth(table.title("item")) or names_truth(table.found.lists_title)
    if is_truth or is_named(table, "item", reading):
        return
    rivals = [title for title in table.found.left_out if names_truth(title)]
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
    places = label_places(table)
    if not places or is_named(table, "relevance", reading):
        return
    if reading.has_threshold and title != "score":
        return
    # With fractions, even a column called relevance may hold a model's scores.
    if title in _JUDGEMENTS and not has_fractions(numbers_in(table, table.roles["relevance"])):
        return
    for place in places:
        values = numbers_in(table, place)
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


def label_places(table: Table) -> list[int]:
    return [at for at in unused_places(table) if _LABEL.fullmatch(_field(table.header[at]))]
