"""Entries of lists that are written as item:score."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Bools, Floats
from itemfair._files.table.kinds import DATASET, RUN, TEST, Kind, Reading
from itemfair._files.table.probes import MOST, share_among, share_matching
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids

ENTRY = r"^(?P<item>.*\S): ?(?P<score>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|-inf)$"
_ROLE_OF_VALUES = {RUN: "score", TEST: "relevance", DATASET: "rating"}
_TELLING_FALLS = 4  # fewer whole numbers, as in track:17, may fall by chance
_USES_OF_A_PREFIX = 2  # a list holds an item once, but a prefix such as track: again and again


def are_like_entries(texts: pa.Array) -> bool:
    return share_matching(texts[:1], ENTRY) == 1 and share_matching(texts, ENTRY) == 1


def split_entries(
    table: Table, entries: Ids, kind: Kind, reading: Reading, was_text: bool
) -> Table | None:
    """The table with the scores in a column of their own, or None if the entries are ids.

    An id may hold a colon too, as in track:17. `was_text` says that each list was written out.
    """
    known = reading.known.items
    if not are_like_entries(entries.labels) or share_among(entries.labels, known):
        return None
    items, values = pc.extract_regex(entries.labels, ENTRY).flatten()
    scores = np.asarray(values.cast(pa.float64()))[entries.codes]
    has_fractions = share_matching(values, r"[.eE]") > 0
    if share_among(items, known) > MOST:
        # A run's whole numbers that rise may be ranks.
        are_scores = has_fractions or kind is not RUN or _fall(table, scores, 0)
    elif len(pc.unique(items)) <= max(_longest_list(table) / _USES_OF_A_PREFIX, 1):
        are_scores = False  # too few to be items: they are prefixes
    elif has_fractions:
        are_scores = was_text or _fall(table, scores, 1)
    else:
        are_scores = _fall(table, scores, _TELLING_FALLS)
    if not are_scores:
        return None
    flat = table.with_column(table.roles["item"], pa.chunked_array([items.take(entries.codes)]))
    if (role := _ROLE_OF_VALUES.get(kind)) and role not in flat.roles:
        place = len(flat.header)
        flat = flat.with_column(place, pa.chunked_array([scores]), role).with_role(role, place)
    return flat.with_remarks("entries of item:score")


def _continues_list(table: Table) -> Bools:
    """For each row but the first, whether it is in the list of the row above."""
    if "user" not in table.roles:
        return np.asarray(np.diff(table.numbers()) == 0)
    users = table.column("user")
    same_user = np.asarray(pc.equal(users[1:], users[:-1]).fill_null(False))
    same_list = (np.diff(table.numbers()) == 0) | (table.source.unit == "entry")
    return np.asarray(same_user & same_list)


def _longest_list(table: Table) -> int:
    return int(np.bincount(np.cumsum(~np.append(False, _continues_list(table)))).max())


def _fall(table: Table, scores: Floats, times: int) -> bool:
    """Whether no list's scores rise, and they fall at least so many times."""
    steps = np.diff(np.nan_to_num(scores, neginf=-1e300))[_continues_list(table)]
    return bool(not (steps > 0).any() and np.count_nonzero(steps < 0) >= times)
