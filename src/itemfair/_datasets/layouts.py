"""Reading a dataset's interactions, in its publisher's layout or RecBole's or the user's."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from itemfair._datasets.archive import dataset_content
from itemfair._datasets.clock import find_time
from itemfair._datasets.places import Definition, is_given_split
from itemfair._datasets.preprocess import Interactions
from itemfair._errors import InputError, suggest
from itemfair._files.layouts.pairs import read_pairs
from itemfair._files.read import read_content, read_table
from itemfair._files.table.account import account, sizes
from itemfair._files.table.column_names import plain
from itemfair._files.table.kinds import DATASET, Known, Reading
from itemfair._files.table.table import Table
from itemfair._files.table.times import read_times
from itemfair._files.table.values import read_numbers

log = logging.getLogger(__name__)


def _read(path: Path, definition: Definition, known: Known) -> tuple[Table, Reading]:
    reading = Reading.of(definition, DATASET, known)
    # A threshold promises ratings, but in a given split not in every part.
    if is_given_split(definition):
        reading = replace(reading, has_threshold=False)
    if path.is_dir():
        return read_table(path, "", DATASET, reading), reading
    content = dataset_content(path, str(path), definition)
    if "atomic" in definition and b":token" in content[:200]:
        reading = Reading()
    return read_content(content, str(path), DATASET, reading), reading


def read_interactions(
    path: Path, definition: Definition, part: str | None = None, known: Known | None = None
) -> Interactions:
    """A whole dataset, or one `part` of a given split. Of those, only train may need times."""
    table, reading = _read(path, definition, known or Known())
    timed = part is None or (part == "train" and "valid" not in definition)
    for role, name in reading.columns.items():
        if role == "time" and not timed:
            continue
        # The parts of a split may differ in their names, but a misspelling must show somewhere.
        is_named = role in table.roles and plain(table.title(role)) == plain(name)
        if not is_named and (part in (None, "train") or name in table.header):
            raise InputError(f"{path} has no column '{name}'. {suggest(name, table.header)}")
    pairs = read_pairs(table, DATASET, reading, bool(definition.get("verbatim_ids")))
    table = pairs.table
    is_guessed = table.shape.startswith("no header") and not reading.header
    if timed and "time" not in table.roles and definition.get("order", "time") == "time":
        find_time(pairs, is_guessed and table.header == ["user", "item", "rating"])
    if is_guessed:
        table.notes.append(f"{path} has {table.shape}. `dataset_header` names other columns.")
    if not timed:
        table.roles.pop("time", None)

    # A given split may have judgements in some parts only. The caller checks that one has.
    thresholded = definition.get("threshold") is not None and (not part or "rating" in table.roles)
    for role, needed, key in (
        ("rating", thresholded, "threshold"),
        ("time", timed and definition.get("order") == "time", "order"),
    ):
        if needed and role not in table.roles:
            key = "split" if role == "time" and definition.get("split") == "global_time" else key
            raise InputError(
                f"{path} has no {role} column, which this dataset's `{key}` needs. "
                f"Name it with `{role}_column`, or change `{key}`."
            )
    rating = None
    if thresholded:
        rating = read_numbers(table, table.roles["rating"], "rating")
    elif "rating" in table.roles:
        _check_ratings(table, is_judged=part is not None)
    lengths = np.bincount(pairs.user.codes)
    log.info(
        "Read %s",
        account(table, sizes(pairs.user.codes, pairs.item.codes, lengths, "{} rows for each user")),
    )
    has_time = "time" in table.roles
    return Interactions(
        pairs.user,
        pairs.item,
        rating,
        read_times(table, definition.get("date_order")) if has_time else None,
        table.title("time") if has_time else None,
        table.notes,
    )


def _check_ratings(table: Table, is_judged: bool) -> None:
    """Without a threshold every row is positive, which a given split's zeros seldom are."""
    try:
        ratings = read_numbers(table, table.roles["rating"], "rating")
    except InputError:
        ratings = np.array([np.nan])  # they go unused, so they need not be numbers
    if is_judged and ratings.min() <= 0:
        raise table.fault(
            int(ratings.argmin()),
            f"'{table.title('rating')}' is {ratings.min():g}, which may mean not relevant. Set "
            "`threshold` to the lowest value that counts, such as 1.",
        )
    if (ratings != 1).any():
        table.notes.append(
            f"{table.name} has ratings in '{table.title('rating')}' but no `threshold`, so every "
            "row counts as positive."
        )
