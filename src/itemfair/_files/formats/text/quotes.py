"""Whether the quotes in a file enclose its cells, or are part of their values, as in 7" single."""

import re
from collections.abc import Callable, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from itemfair._errors import InputError
from itemfair._files.table.table import Table

_ENCLOSED = r'^ *"((?:[^"]|"")*)" *$'


def has_bare_quotes(text: str, character: str) -> bool:
    """Whether any quote does something else than enclose a cell within one line."""
    if '"' not in text:
        return False
    mark = f"\\x{{{ord(character):x}}}"
    cell = rf'(?: *"(?:[^"\n]|"")*" *|[^"\n{mark}]*)'
    whole = rf"\A{cell}(?:[\n{mark}]{cell})*\z"
    return not pc.match_substring_regex(pa.scalar(text, pa.large_string()), whole).as_py()


def cut_with_quotes(
    text: str, character: str, width: int, used: Sequence[int], cut: Callable[[bool], Table]
) -> Table:
    """`cut` cuts the text with or without regard to quotes. `used` are the columns with a role.

    Tab-separated files are often written without quoting. Others are not, so in those a bare quote
    is let pass only in a column that is not used.
    """
    if not has_bare_quotes(text, character):
        return cut(True)
    is_tabs = character == "\t"
    if _are_rows_without_quoting(text, character, width):
        table = cut(False)
        if is_tabs:
            return _unquoted(table, [at for at in range(width) if _are_all_enclosed(table, at)])
        if not any(_has_bare_quote(table, at) for at in used):
            return _unquoted(table, used)
    try:
        return cut(True)
    except InputError:
        if not is_tabs or re.search(r'"[^"\n]*\t[^"\n]*"(\t|$)', text, re.M):
            raise  # some quotes do enclose a tab
        return cut(False)


def _are_rows_without_quoting(text: str, character: str, width: int) -> bool:
    """Whether every line has a cell for each column, so that no quotes enclose a separator."""
    lines = pc.split_pattern(pa.array([text], pa.large_string()), "\n").values
    lines = lines.filter(pc.not_equal(pc.utf8_trim(lines, f" {character}"), ""))
    return bool(pc.all(pc.equal(pc.count_substring(lines, character), width - 1)).as_py())


def _are_all_enclosed(table: Table, place: int) -> bool:
    return bool(pc.all(pc.match_substring_regex(table.columns[place], _ENCLOSED)).as_py())


def _has_bare_quote(table: Table, place: int) -> bool:
    cells = table.columns[place]
    with_quotes = cells.filter(pc.match_substring(cells, '"'))
    return bool(pc.any(pc.invert(pc.match_substring_regex(with_quotes, _ENCLOSED))).as_py())


def _unquoted(table: Table, places: Sequence[int]) -> Table:
    for place in set(places):
        inner = pc.replace_substring_regex(table.columns[place], _ENCLOSED, r"\1")
        table = table.with_column(place, pc.replace_substring(inner, '""', '"'))
    return table
