"""Reading a dataset's interactions, in its publisher's layout or RecBole's or the user's."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._datasets import incomplete
from itemfair._datasets.archive import dataset_content
from itemfair._datasets.clock import find_time
from itemfair._datasets.places import is_given_split
from itemfair._datasets.preprocess import Interactions
from itemfair._datasets.protocol import Definition
from itemfair._errors import InputError, suggest
from itemfair._files.pairs.histories import history_column, read_histories
from itemfair._files.pairs.pairs import Pairs, read_pairs
from itemfair._files.read import read_content, read_table
from itemfair._files.table.account import account, sizes
from itemfair._files.table.column_names import plain
from itemfair._files.table.kinds import DATASET, Known, Reading
from itemfair._files.table.table import Table
from itemfair._files.table.times import holds_dates, read_times
from itemfair._files.table.values import read_numbers

log = logging.getLogger(__name__)


def _read(path: Path, definition: Definition, known: Known, timed: bool) -> tuple[Table, Reading]:
    reading = Reading.of(definition, DATASET, known)
    unneeded = [] if timed and definition.get("order", "time") == "time" else ["time"]
    if is_given_split(definition):
        # A threshold promises ratings, but not in every part.
        reading = replace(reading, has_threshold=False)
    elif not reading.has_threshold:
        unneeded.append("rating")
    reading = replace(reading, unneeded=unneeded)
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
    timed = part is None or (part == "train" and "valid" not in definition)
    by_time = timed and definition.get("order", "time") == "time"
    table, reading = _read(path, definition, known or Known(), timed)
    _check_named_columns(table, reading, timed, part)
    pairs = _pairs(table, reading, definition)
    table = pairs.table
    is_guessed = table.found.shape.startswith("no header") and not reading.header
    if by_time and "time" not in table.roles:
        table = find_time(pairs, is_guessed and table.header == ("user", "item", "rating"))
    if is_guessed:
        shape = table.found.shape
        table = table.with_notes(f"{path} has {shape}. `dataset_header` names other columns.")
    if not timed:
        table = table.with_role("time", None)

    # A given split may have judgements in some parts only. The caller checks that one has.
    thresholded = definition.get("threshold") is not None and (not part or "rating" in table.roles)
    if thresholded:
        _require(table, "rating", "threshold")
    if timed and definition.get("order") == "time":
        _require(table, "time", "split" if definition.get("split") == "global_time" else "order")
    needed = ["rating"] * thresholded + ["time"] * (by_time and "time" in table.roles)
    if definition.get("drop_incomplete"):
        pairs = incomplete.with_values(replace(pairs, table=table), needed)
        table = pairs.table
    try:
        rating = read_numbers(table, table.roles["rating"], "rating") if thresholded else None
        table, time = _times(table, definition, by_time)
    except InputError:
        incomplete.refuse_incomplete(table, needed)
        raise
    if not thresholded and "rating" in table.roles:
        table = table.with_notes(*_check_ratings(table, is_judged=part is not None))
    histories = None
    if part:
        verbatim = bool(definition.get("verbatim_ids"))
        histories, notes = read_histories(table, pairs.item, thresholded, verbatim)
        table = table.with_notes(*notes)
    elif title := history_column(table):
        table = table.with_notes(
            f"{path}: the histories in '{title}' went unused. They are read only in a split that "
            "is given as `train` and `test`. Otherwise give each interaction a row of its own."
        )
    lengths = np.bincount(pairs.user.codes)
    counts = sizes(pairs.user.codes, pairs.item.codes, lengths, "{} rows for each user")
    log.info("Read %s", account(table, counts))
    time_name = None if time is None else table.title("time")
    has_dates = time is not None and holds_dates(table)
    return Interactions(
        pairs.user, pairs.item, rating, time, time_name, [*table.found.notes], histories, has_dates
    )


def _check_named_columns(table: Table, reading: Reading, timed: bool, part: str | None) -> None:
    for role, name in reading.columns.items():
        if role == "time" and not timed:
            continue
        # The parts of a split may differ in their names, but a misspelling must show somewhere.
        title = table.title(role) if role in table.roles else ""
        is_named = plain(name) in (plain(title), plain(title.rpartition(".")[2]))
        if not is_named and (part in (None, "train") or name in table.header):
            titles = filter(None, table.header)
            raise InputError(f"{table.name} has no column '{name}'. {suggest(name, titles)}")


def _pairs(table: Table, reading: Reading, definition: Definition) -> Pairs:
    if definition.get("drop_incomplete"):
        table = incomplete.with_ids(table)
    try:
        pairs = read_pairs(table, DATASET, reading, bool(definition.get("verbatim_ids")))
    except InputError:
        incomplete.refuse_incomplete(table, ["user", "item"])
        raise
    incomplete.refuse_damaged_ids(pairs)
    return pairs


def _require(table: Table, role: str, key: str) -> None:
    if role not in table.roles:
        raise InputError(
            f"{table.name} has no {role} column, which this dataset's `{key}` needs. "
            f"Name it with `{role}_column`, or change `{key}`."
        )


def _times(
    table: Table, definition: Definition, by_time: bool
) -> tuple[Table, Ints | Floats | None]:
    """In any other order, they only tell which row of a repeated pair is the latest."""
    if "time" not in table.roles:
        return table, None
    try:
        return table, read_times(table, definition.get("date_order"))
    except InputError:
        if by_time:
            raise
    table = table.with_notes(
        f"{table.name}: '{table.title('time')}' went unused, because not all of it can be read as "
        "times. Of a repeated pair, the last row in the file is kept."
    )
    return table.with_role("time", None), None


def _check_ratings(table: Table, is_judged: bool) -> list[str]:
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
    if (ratings == 1).all():
        return []
    return [
        f"{table.name} has ratings in '{table.title('rating')}' but no `threshold`, so every "
        "row counts as positive."
    ]
