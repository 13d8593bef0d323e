"""Lines as print(user, items) writes them, where a list holds the mark that stands before it."""

import re
from itertools import islice

from itemfair._files.formats.forms import HEAD_ROWS

_BRACKETED = r"(?:\w+\()?[\[({].*[\])}]"
_ENTRY = r"[^\s,;|]+:[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_LINE = re.compile(
    r'(?P<before>[^\t\[\](){}"]*?)(?P<mark>[,;|:]? +|[,;|:])'
    rf"(?P<lists>{_BRACKETED}|{_ENTRY}(?:, ?{_ENTRY})+)[ ,;]*"
)
_BETWEEN_LISTS = re.compile(r"(?<=\])[ ,;|]+(?=\[)")
_WRAPPED = re.compile(r"^[^\[\n]*\[[^\[\]\n]*(?:\n +[^\[\]\n]*)+\].*$", re.M)
_FILLED_LINE = re.compile(r"^(?!#(?:[ \t#]|$)).*\S.*$", re.M)
_START = 20_000  # characters, which hold several lists and rule out most files cheaply


def with_tabs(text: str) -> str | None:
    """The text with a tab before each list, or None if it has no such lines.

    >>> with_tabs("ann [3, 1]\\nbob [5, 3]")
    'ann\\t[3, 1]\\nbob\\t[5, 3]'
    """
    start = text[:_START]
    if "\t" in start or not re.search(r"[\[({:]", start):
        return None
    if _WRAPPED.search(start):  # NumPy breaks a long list over several lines
        text = _WRAPPED.sub(lambda x: x[0].replace("\n", "") + "\n" * x[0].count("\n"), text)
    head = [line[0] for line in islice(_FILLED_LINE.finditer(text), HEAD_ROWS)]
    header = head.pop(0) if head and not _LINE.fullmatch(head[0]) else None
    lines = [line for line in map(_LINE.fullmatch, head) if line]
    if not lines or len(lines) < len(head):
        return None
    mark = lines[0]["mark"][0]
    if mark not in ": " and not any(mark in line["lists"] for line in lines):
        return None  # the mark parts the cells as it is

    def cells_before(line: re.Match[str]) -> list[str]:
        return line["before"].split(mark) if header else [line["before"]]

    other_marks = r"[,;|:]" if mark != " " else r"[,;| ]"
    if any(re.search(other_marks, cell) for line in lines for cell in cells_before(line)):
        return None

    def tabbed(found: re.Match[str]) -> str:
        if line := _LINE.fullmatch(found[0]):
            return "\t".join([*cells_before(line), _BETWEEN_LISTS.sub("\t", line["lists"])])
        return found[0].strip().replace(mark, "\t") if found[0] == header else found[0]

    return _FILLED_LINE.sub(tabbed, text)
