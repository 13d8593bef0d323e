"""CSV and its relatives: any usual separator, with or without a header."""

import re
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._errors import InputError, counted
from itemfair._files.formats.forms import HEAD_ROWS, AllLines, LineHints, Lines
from itemfair._files.formats.text.cutting import (
    numbered_rows,
    regular_columns,
    split_line,
    with_one_character,
)
from itemfair._files.formats.text.printed import with_tabs
from itemfair._files.formats.text.quotes import cut_with_quotes, has_bare_quotes
from itemfair._files.formats.text.rows import find_header, gather, title_note
from itemfair._files.table.column_names import candidates, is_header
from itemfair._files.table.kinds import EMBEDDINGS, Kind, Reading
from itemfair._files.table.probes import MOST
from itemfair._files.table.table import Table

_SEPARATORS = ("\t", "::", ";", ",", "|", " ")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_FILLED_LINE = re.compile(r'^[ \t,;|"]*+.+', re.M)
# An id may start with #, so a comment has a space or another # next.
_COMMENT = re.compile(r"^#(?:[ \t#].*)?$", re.M)
_TOP_COMMENT = re.compile(r"\A#[^\d\n]*$", re.M)
_SAVED_FLOAT = re.compile(r"(?<![\w.])-?\d\.\d{18}e\+\d\d(?!\w)")  # numpy.savetxt's default
_EVEN_LINES = 3  # from a header on, which tell it from a title such as "user item lists"


@dataclass(frozen=True)
class _Head:
    """The first lines that hold anything."""

    lines: list[re.Match[str]]
    stated_separator: str | None  # if they have it
    cells: dict[str, list[list[str]]]  # by each separator that they may have


@dataclass(frozen=True)
class Delimited:
    """Reads one input's text."""

    name: str
    kind: Kind
    reading: Reading
    hints: LineHints

    def read(self, text: str) -> Table | Lines:
        if re.match(rf"(#.*\n)*{_SAVED_FLOAT.pattern}", text):
            text = re.sub(r"(?m)([ ,\t]nan)+$", "", _SAVED_FLOAT.sub(_as_typed, text))
        if not self.hints.are_single_ids and (tabbed := with_tabs(text)):
            return replace(self, reading=replace(self.reading, separator="\t"))._read(tabbed)
        return self._read(text)

    def _read(self, text: str) -> Table | Lines:
        head = self._head(text)
        if found := self._headers(head):
            # The first such line, split into most columns; at spaces only if nothing else fits.
            at, mark = min(found, key=lambda x: (x[0], x[1] == " ", -len(head.cells[x[1]][x[0]])))
            cells = self._below_header(text, head.lines[at], head.cells[mark][at], mark)
            return cells.with_notes(*title_note(self.name, at))
        return self._among_comments(text, head) if "#" in text else self._without_header(text, 0)

    def _head(self, text: str) -> _Head:
        lines = list(islice(_FILLED_LINE.finditer(text), HEAD_ROWS))
        stated = _SEPARATOR_NAMES.get(self.reading.separator or "", self.reading.separator)
        if stated and not any(stated in line[0] for line in lines):
            stated = None  # the option is for another of the files
        marks = [stated] if stated else _SEPARATORS
        cells = {mark: [split_line(line[0], mark) for line in lines] for mark in marks}
        return _Head(lines, stated, cells)

    def _headers(self, head: _Head) -> list[tuple[int, str]]:
        """Each (line, separator) at which the usual names appear."""
        found = []
        for separator, rows in head.cells.items():
            at = find_header(rows, self.kind, self.reading, self.hints)
            if at is None:
                continue
            if separator != " " or len(set(map(len, rows[at : at + _EVEN_LINES]))) == 1:
                found.append((at, separator))
        return found

    def _among_comments(self, text: str, head: _Head) -> Table | Lines:
        comments = list(_COMMENT.finditer(text))
        if not self.kind.is_listing and sum(line[0].startswith("#") for line in head.lines) == 1:
            comments = comments or list(_TOP_COMMENT.finditer(text))
        leading = [
            comment
            for comment, line in zip(comments, head.lines, strict=False)
            if comment.start() == line.start()
        ]
        if leading:  # numpy.savetxt writes the header as a comment
            bare = text[: leading[-1].start()] + text[leading[-1].start() :].lstrip("# ")
            if any(at == len(leading) - 1 for at, _ in self._headers(self._head(bare))):
                return self._read(bare)
        start = leading[-1].end() + 1 if leading else 0
        cells = self._without_header(text[start:], text.count("\n", 0, start))
        return cells.with_notes(*_comments_note(self.name, len(comments)))

    def _below_header(
        self, text: str, line: re.Match[str], titles: list[str], separator: str
    ) -> Table | Lines:
        header, start = [title.strip() for title in titles], line.end() + 1
        body, above = text[start:], text.count("\n", 0, start)
        _refuse_second_header(text, line, self.name)
        names_a_pair = len(header) == 2 and is_header(header, self.kind, self.reading)
        if self.hints.outgrow_header and names_a_pair:
            stated = replace(self, reading=replace(self.reading, separator=separator))
            return stated._without_header(body, above)
        comments = 0

        def unless_data(comment: re.Match[str]) -> str:
            nonlocal comments
            if separator != " " and len(split_line(comment[0], separator)) == len(header) > 1:
                return comment[0]
            if len(header) == 1 and self.reading.known.is_item(comment[0].strip()):
                return comment[0]
            comments += 1
            return ""

        if "#" in body:
            body = _COMMENT.sub(unless_data, body)
        table = self._table(body, separator, header, above, '"' in line[0])
        return table.with_notes(*_comments_note(self.name, comments))

    def _without_header(self, text: str, above: int) -> Table | Lines:
        rows = _COMMENT.sub("", text) if "#" in text else text
        if self.kind is EMBEDDINGS and (counts := _word2vec_counts(rows)):
            return self._without_header(text[counts:], above + 1)
        head = self._head(rows)
        if not head.lines:
            return Table.of(self.name)
        separator = head.stated_separator or self._likeliest_separator(head)
        return Lines(
            self.name,
            self.kind,
            self.reading,
            first_rows=head.cells[separator],
            cut_all=lambda: _all_lines(text, separator, above),
            as_table=lambda header: self._table(rows, separator, header, above),
        )

    def _likeliest_separator(self, head: _Head) -> str:
        if self.reading.header and len(self.reading.header) == 1:
            return "\t"
        if all(len(row) == 6 and row[1] == "Q0" for row in head.cells[" "]):
            return " "  # TREC allows any mix of spaces and tabs
        for separator, rows in head.cells.items():
            if separator == " " and self.hints.are_single_ids:
                break
            if sum(len(row) > 1 for row in rows) > MOST * len(rows):
                return separator
        if self.hints.are_uneven:
            return next((mark for mark, rows in head.cells.items() if max(map(len, rows)) > 1), " ")
        return "\t"

    def _table(
        self, text: str, separator: str, header: list[str], above: int, quotes_header: bool = False
    ) -> Table:
        # RecBole writes its atomic files without quoting, so a quote in them is part of a value.
        is_recboles = any(cell.endswith(":token") for cell in header) and not quotes_header
        quoted = len(separator) == 1 and not is_recboles
        text, character = with_one_character(text.rstrip("\n"), separator)
        table = self._cut(text, character, quoted, header, above)
        return replace(table, source=replace(table.source, separator=separator))

    def _cut(self, text: str, character: str, quoted: bool, header: list[str], above: int) -> Table:
        def cut_regular(with_quotes: bool) -> Table | None:
            columns = regular_columns(text, character, with_quotes, len(header))
            if columns is None:
                return None
            lines = np.arange(len(columns[0])) + above + 1
            return Table.of(self.name, header, columns, lines, "line")

        def cut(with_quotes: bool) -> Table:
            if table := cut_regular(with_quotes):
                return table
            rows = numbered_rows(text, character, with_quotes, self.name, above)
            return gather(rows, header, self.name, "line", self.hints.advice_on_long_lines)

        if not quoted or '"' not in text:
            return cut(quoted)
        if character != "\t" and (table := cut_regular(True)):
            return table
        roles = self.kind.required + self.kind.optional
        used = [at for role in roles for at in candidates(header, role, self.kind, self.reading)]
        return cut_with_quotes(text, character, len(header), used, cut)


def _as_typed(number: re.Match[str]) -> str:
    value = float(number[0])
    return str(int(value)) if value.is_integer() and abs(value) < 2**53 else number[0]


def _comments_note(name: str, lines: int) -> list[str]:
    return [f"{name}: skipped {counted(lines, 'comment line')}."] if lines else []


def _word2vec_counts(text: str) -> int:
    """The length of a first line that gives the number of vectors and their dimension, or 0."""
    found = re.match(r"(\d+) (\d+) *\n(?=(.*))", text)
    if not found or len(found[3].split()) != int(found[2]) + 1:
        return 0
    is_count = found[2] != "1" or text.rstrip().count("\n") == int(found[1])
    return found.end() if is_count else 0


def _all_lines(text: str, separator: str, above: int) -> AllLines:
    text, character = with_one_character(text.rstrip("\n"), separator)
    lines = pc.split_pattern(pa.array([text], pa.large_string()), "\n").values
    kept = pc.invert(pc.match_substring_regex(lines, _COMMENT.pattern))
    numbers = np.flatnonzero(kept.to_numpy(zero_copy_only=False)) + above + 1
    quote = "" if character == "\t" and has_bare_quotes(text, character) else '"'
    return AllLines.of(pc.split_pattern(lines.filter(kept), character), numbers, "line", quote)


def _refuse_second_header(text: str, header: re.Match[str], name: str) -> None:
    """Files that were joined keep their headers, which could pass for a user or an item."""
    again = (text + "\n").find(f"\n{header[0]}\n", header.end())
    if again >= 0:
        line = text.count("\n", 0, again) + 2
        raise InputError(f"{name}, line {line}: the header appears again. Remove this line.")
