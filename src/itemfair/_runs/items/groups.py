"""A table of items and their groups, such as providers or genres."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Ints
from itemfair._errors import InputError, counted, option
from itemfair._files.table.table import Table
from itemfair._files.table.values import Ids, encode, read_ids
from itemfair._measures.groups import NO_GROUP, Groups
from itemfair._runs.vocabulary import Vocabulary

_WHOLE_CELLS = "none"  # as the separator
_USUAL_SEPARATORS = "|;,/ "

_PRINTED_LIST = r"""\[(['"].*['"]|\{.*\}|[\d, ]*)\]"""  # of names, records or numbers


def read_groups(
    table: Table, items: Vocabulary, n_items: int, is_listed: bool, separator: str | None
) -> tuple[Groups, list[str]]:
    """The groups, and notes. If the catalogue `is_listed`, its items are the first of `items`."""
    notes = []
    ids = read_ids(table, "item")
    row, names = _memberships(table, separator)
    number = items.find(ids.labels)
    is_outside = (number < 0) | (number >= n_items) if is_listed else np.zeros(len(number), bool)
    if is_outside.all() or number.max() < 0:
        raise InputError(
            f"{table.name} has no item of the other inputs: it has {ids.label(0)!r}, they have "
            f"{items[0]!r}. Ids are compared as text, so write them alike, and check which "
            "column is which."
        )
    if is_outside.any():
        notes.append(
            f"{table.name}: {counted(int(is_outside.sum()), 'item')} outside the catalogue, such "
            f"as {ids.labels[int(is_outside.argmax())].as_py()!r}, left out."
        )
    named = len(items) + int((number < 0).sum())
    if not is_listed and named > n_items:
        raise InputError(
            f"With {table.name}, the inputs name {named:,} distinct items, more than the "
            f"catalogue's {n_items:,}. List the catalogue with {option('items')}, so that the "
            "others are left out."
        )

    kept = ~is_outside[ids.codes[row]]
    if not kept.any():
        raise InputError(f"{table.name} puts no item in a group. Check {option('group_column')}.")
    order = pc.sort_indices(names.labels).to_numpy()
    pairs = ids.codes[row].astype(np.int64) * len(order) + np.argsort(order)[names.codes]
    member, group = np.divmod(np.unique(pairs[kept]), len(order))
    grouped = len(np.unique(member))
    if grouped < len(member):
        notes.append(
            f"{table.name}: an item counts in full in each of its groups, so the groups' shares "
            "add up to more than 1."
        )
    if grouped < n_items:
        notes.append(
            f"{table.name}: {counted(n_items - grouped, 'item')} of the catalogue's {n_items:,} "
            f"without a group, shown as '{NO_GROUP}'."
        )
    titles = names.labels.take(order).to_pylist()
    return Groups(number[member], group, titles, n_items - grouped), notes


def _memberships(table: Table, separator: str | None) -> tuple[Ints, Ids]:
    """The row and the name of each group that the table gives. An empty cell gives none."""
    rows = np.flatnonzero(~np.asarray(pc.is_null(table.column("group"), nan_is_null=True)))
    given = table.take(rows)
    if not len(rows):
        return rows, Ids(rows, pa.array([], pa.string()))
    cells = read_ids(given, "group", unchecked=True)
    _refuse_unclear_cells(given, cells, separator)
    texts = cells.labels.take(cells.codes)
    if separator not in (None, _WHOLE_CELLS):
        parts = pc.split_pattern(texts, {"space": " ", "tab": "\t"}.get(str(separator), separator))
        rows = rows[pc.list_parent_indices(parts).to_numpy()]
        texts = pc.utf8_trim_whitespace(parts.flatten())
    texts = pc.replace_substring_regex(texts, r"[\s\p{Zs}]+", " ")  # unseen spaces part no group
    is_named = pc.not_equal(texts, "")
    return rows[np.asarray(is_named)], encode(texts.filter(is_named))


def _refuse_unclear_cells(table: Table, cells: Ids, separator: str | None) -> None:
    texts = cells.labels.to_pylist()
    whole = set(texts) - {""}
    for place, text in enumerate(texts):
        problem = None
        if text == NO_GROUP:
            problem = f"'{NO_GROUP}' stands for the items without a group. Leave the cell empty."
        elif "\n" in text:
            problem = "the group runs over several lines. Look for a stray quote."
        elif separator != _WHOLE_CELLS and re.fullmatch(_PRINTED_LIST, text):
            problem = f"the group {text!r} looks like a list. Give a row for each item and group."
        elif separator is None and (mark := _likely_separator(text, whole)):
            problem = (
                f"{text!r} could be one group or several. Set {option('group_separator')} to "
                f"{'space' if mark == ' ' else repr(mark)} for several, or to none for one."
            )
        if problem:
            raise table.fault(int(np.argmax(cells.codes == place)), problem)


def _likely_separator(text: str, whole_cells: set[str]) -> str | None:
    """A bar is seldom part of a name. Other marks count between names that also stand alone."""
    for mark in _USUAL_SEPARATORS:
        parts = {part.strip() for part in text.split(mark)}
        if mark in text and (mark == "|" or parts <= whole_cells):
            return mark
    return None
