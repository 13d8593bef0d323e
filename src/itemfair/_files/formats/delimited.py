"""CSV and its relatives: any usual separator, with or without a header."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from itemfair._errors import InputError, counted
from itemfair._files.formats.grid import gather, title_note
from itemfair._files.formats.header import HEAD_ROWS, find_header, unnamed_columns
from itemfair._files.layouts.arrays import unnamed_shape
from itemfair._files.layouts.lines import Lines, read_lines
from itemfair._files.table.columns import EMBEDDINGS, Kind, Reading, is_header
from itemfair._files.table.table import Table

_SEPARATORS = ("\t", "::", ";", ",", "|", " ")
_UNIT = "\x1f"  # stands in for separators of several characters
_FILLED_LINE = re.compile(r'^[ \t,;|"]*+.+', re.M)
# An id may start with #, so a comment has a space or another # next.
_COMMENT = re.compile(r"^#(?:[ \t#].*)?$", re.M)
_TOP_COMMENT = re.compile(r"\A#[^\d\n]*$", re.M)
_SAVED_FLOAT = re.compile(r"(?<![\w.])-?\d\.\d{18}e\+\d\d(?!\w)")  # numpy.savetxt's default
_Splits = dict[str, list[list[str]]]


def read_delimited(text: str, name: str, kind: Kind, reading: Reading) -> Table:
    if re.match(rf"(#.*\n)*{_SAVED_FLOAT.pattern}", text):
        text = re.sub(r"(?m)([ ,\t]nan)+$", "", _SAVED_FLOAT.sub(_as_typed, text))
    head, _, splits = _head(text, reading)
    if not head:
        return Table(name, [], [])
    if found := _headers(splits, kind, reading):
        # The first such line, split into most columns; at spaces only if nothing else fits.
        at, separator = min(found, key=lambda x: (x[0], x[1] == " ", -len(splits[x[1]][x[0]])))
        table = _below_header(text, head[at], splits[separator][at], separator, name, kind, reading)
        table.notes += title_note(name, at)
        return table
    if "#" not in text:
        return _without_header(text, 0, name, kind, reading)

    comments = list(_COMMENT.finditer(text))
    if not kind.is_listing and sum(line[0].startswith("#") for line in head) == 1:
        comments = comments or list(_TOP_COMMENT.finditer(text))
    leading = [c for c, line in zip(comments, head, strict=False) if c.start() == line.start()]
    if leading:  # numpy.savetxt writes the header as a comment
        bare = text[: leading[-1].start()] + text[leading[-1].start() :].lstrip("# ")
        if any(
            at == len(leading) - 1 for at, _ in _headers(_head(bare, reading)[2], kind, reading)
        ):
            return read_delimited(bare, name, kind, reading)
    start = leading[-1].end() + 1 if leading else 0
    table = _without_header(text[start:], text.count("\n", 0, start), name, kind, reading)
    table.notes += _comments_note(name, len(comments))
    return table


def _as_typed(number: re.Match[str]) -> str:
    value = float(number[0])
    return str(int(value)) if value.is_integer() and abs(value) < 2**53 else number[0]


def _head(text: str, reading: Reading) -> tuple[list[re.Match[str]], str | None, _Splits]:
    """The first lines, the stated separator if they have it, and their cells by separator."""
    head = list(islice(_FILLED_LINE.finditer(text), HEAD_ROWS))
    stated = {"tab": "\t", "\\t": "\t", "space": " "}.get(
        reading.separator or "", reading.separator
    )
    if stated and not any(stated in line[0] for line in head):
        stated = None  # the option is for another of the files
    separators = [stated] if stated else _SEPARATORS
    return head, stated, {mark: [_split(line[0], mark) for line in head] for mark in separators}


def _comments_note(name: str, lines: int) -> list[str]:
    return [f"{name}: skipped {counted(lines, 'comment line')}."] if lines else []


def _below_header(
    text: str,
    line: re.Match[str],
    cells: list[str],
    separator: str,
    name: str,
    kind: Kind,
    reading: Reading,
) -> Table:
    header, start = [cell.strip() for cell in cells], line.end() + 1
    body, above = text[start:], text.count("\n", 0, start)
    _refuse_second_header(text, line, name)
    if (
        reading.layout(kind) == "adjacency"
        and len(header) == 2
        and is_header(header, kind, reading)
    ):
        return _without_header(body, above, name, kind, replace(reading, separator=separator))
    comments = 0
    if "#" in body:

        def unless_data(comment: re.Match[str]) -> str:
            nonlocal comments
            if separator != " " and len(_split(comment[0], separator)) == len(header) > 1:
                return comment[0]
            if len(header) == 1 and reading.is_known_id(comment[0].strip()):
                return comment[0]
            comments += 1
            return ""

        body = _COMMENT.sub(unless_data, body)
    table = _read_rows(body, separator, header, name, above, kind)
    table.notes += _comments_note(name, comments)
    return table


def _without_header(text: str, above: int, name: str, kind: Kind, reading: Reading) -> Table:
    rows = _COMMENT.sub("", text) if "#" in text else text
    if kind is EMBEDDINGS and (counts := _word2vec_counts(rows)):
        return _without_header(text[counts:], above + 1, name, kind, reading)
    head, stated, splits = _head(rows, reading)
    if not head:
        return Table(name, [], [])
    separator = stated or _likeliest_separator(splits, kind, reading)
    cells = splits[separator]
    table = read_lines(cells, lambda: _lines(text, separator, above), name, kind, reading)
    if table is None:
        header = [
            cell.strip() for cell in reading.header or unnamed_columns(cells, name, kind, reading)
        ]
        table = _read_rows(rows, separator, header, name, above, kind)
        table.shape = "a list of ids" if len(header) == 1 else unnamed_shape(header)
        table.shape = (
            "no header, taken as an item and its vector" if kind is EMBEDDINGS else table.shape
        )
    return table


def _word2vec_counts(text: str) -> int:
    """The length of a first line that gives the number of vectors and their dimension, or 0."""
    found = re.match(r"(\d+) (\d+) *\n(?=(.*))", text)
    if not found or len(found[3].split()) != int(found[2]) + 1:
        return 0
    is_count = found[2] != "1" or text.rstrip().count("\n") == int(found[1])
    return found.end() if is_count else 0


def _lines(text: str, separator: str, above: int) -> Lines:
    text, character = _prepare(text.rstrip("\n"), separator)
    lines = pc.split_pattern(pa.array([text], pa.large_string()), "\n").values
    kept = pc.invert(pc.match_substring_regex(lines, _COMMENT.pattern))
    numbers = np.flatnonzero(kept.to_numpy(zero_copy_only=False)) + above + 1
    return Lines.of(pc.split_pattern(lines.filter(kept), character), numbers, "line")


def _refuse_second_header(text: str, header: re.Match[str], name: str) -> None:
    """Files that were joined keep their headers, which could pass for a user or an item."""
    again = (text + "\n").find(f"\n{header[0]}\n", header.end())
    if again >= 0:
        line = text.count("\n", 0, again) + 2
        raise InputError(f"{name}, line {line}: the header appears again. Remove this line.")


def _headers(
    splits: dict[str, list[list[str]]], kind: Kind, reading: Reading
) -> list[tuple[int, str]]:
    """Each (line, separator) at which the usual names appear."""
    found = []
    for separator, rows in splits.items():
        at = find_header(rows, kind, reading)
        if at is None:
            continue
        # A title such as "user item lists" is no header of the rows below it.
        if separator != " " or all(len(row) == len(rows[at]) for row in rows[at : at + 3]):
            found.append((at, separator))
    return found


def _likeliest_separator(splits: dict[str, list[list[str]]], kind: Kind, reading: Reading) -> str:
    if reading.header and len(reading.header) == 1:
        return "\t"
    if all(len(row) == 6 and row[1] == "Q0" for row in splits[" "]):
        return " "  # TREC allows any mix of spaces and tabs
    for separator, rows in splits.items():
        if separator == " " and kind.is_listing and not (reading.header or reading.layout(kind)):
            break  # ids may hold spaces
        if sum(len(row) > 1 for row in rows) > len(rows) / 2:
            return separator
    if reading.layout(kind) in ("lists", "adjacency"):  # most lines may have a single id
        return next((mark for mark, rows in splits.items() if max(map(len, rows)) > 1), " ")
    return "\t"


def _prepare(text: str, separator: str) -> tuple[str, str]:
    """The text with a separator of one character, and that character."""
    if separator == " ":
        if (
            "\t" in text
            or "  " in text
            or " \n" in text
            or "\n " in text
            or text.strip(" ") != text
        ):
            text = re.sub(r"^ | $", "", re.sub(r"[ \t]+", " ", text), flags=re.M)
        return text, " "
    if len(separator) == 1:
        return text, separator
    if separator[0] == separator[-1] == '"':
        # Every field is quoted, and quotes within fields are not escaped.
        text = text.strip('\n"').replace('"\n"', "\n")
    return text.replace(separator, _UNIT), _UNIT


def _split(line: str, separator: str) -> list[str]:
    line, character = _prepare(line, separator)
    try:
        return next(csv.reader([line], delimiter=character, skipinitialspace=character != " "), [])
    except (csv.Error, ValueError):
        return line.split(character)


def _read_rows(
    text: str, separator: str, header: list[str], name: str, lines_above: int, kind: Kind
) -> Table:
    # RecBole writes its atomic files without quoting, so a quote in them is part of a value.
    quoted = len(separator) == 1 and not any(cell.endswith(":token") for cell in header)
    text, character = _prepare(text.rstrip("\n"), separator)
    columns = _read_regular(text, character, quoted, len(header))
    if columns is None:
        rows = _numbered_rows(text, character, quoted, name, lines_above)
        table = gather(rows, header, name, "line", kind)
    else:
        table = Table(name, header, columns, "line", np.arange(len(columns[0])) + lines_above + 1)
    table.separator = separator
    return table


def _read_regular(
    text: str, character: str, quoted: bool, width: int
) -> list[pa.ChunkedArray] | None:
    """Arrow's fast reader, for text in which every line is one full row."""
    if quoted and (text.count('"') % 2 or ' "' in text):
        return None
    names = [str(place) for place in range(width)]
    with suppress(ValueError):
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=character, quote_char='"' if quoted else False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
        maybe_blank = table.filter(pc.equal(pc.utf8_trim_whitespace(table[0]), ""))
        for column in table.column_names[1:]:
            maybe_blank = maybe_blank.filter(
                pc.equal(pc.utf8_trim_whitespace(maybe_blank[column]), "")
            )
        if len(table) == text.count("\n") + 1 and not len(maybe_blank):
            return list(table.columns)
    return None


def _numbered_rows(
    text: str, character: str, quoted: bool, name: str, lines_above: int
) -> Iterator[tuple[int, Sequence[str]]]:
    if quoted:  # spaces after a closing quote
        text = re.sub(f'(?<=")[ ]+(?={re.escape(character)}|$)', "", text, flags=re.M)
    reader = csv.reader(
        io.StringIO(text),
        delimiter=character,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
        skipinitialspace=character != " ",
        strict=True,
    )
    line = lines_above + 1
    try:
        for cells in reader:
            yield line, cells
            line = lines_above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{name}, line {line}: a quote is not closed properly, or a value is far too long "
            f"({error}). Close the quote, and double any quote inside a quoted value."
        ) from None
