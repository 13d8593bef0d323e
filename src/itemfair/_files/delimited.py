"""CSV and its relatives: any usual separator, with or without a header."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from itemfair._errors import InputError
from itemfair._files.columns import ITEMS, Kind, Reading
from itemfair._files.grid import gather, title_note
from itemfair._files.header import HEAD_ROWS, find_header, unnamed_columns
from itemfair._files.table import Table

_SEPARATORS = ("\t", "::", ";", ",", "|", " ")
_UNIT = "\x1f"  # stands in for separators of several characters
_FILLED_LINE = re.compile(r'^[ \t,;|"]*+.+', re.M)


def read_delimited(text: str, name: str, kind: Kind, reading: Reading) -> Table:
    head = list(islice(_FILLED_LINE.finditer(text), HEAD_ROWS))
    if not head:
        return Table(name, [], [])
    stated = {"tab": "\t", "\\t": "\t", "space": " "}.get(
        reading.separator or "", reading.separator
    )
    if stated and not any(stated in line[0] for line in head):
        stated = None  # the option is for another of the files
    splits = {
        separator: [_split(line[0], separator) for line in head]
        for separator in ([stated] if stated else _SEPARATORS)
    }
    found = _headers(splits, kind, reading)
    if found:
        # The first such line, split into most columns; at spaces only if nothing else fits.
        at, separator = min(found, key=lambda x: (x[0], x[1] == " ", -len(splits[x[1]][x[0]])))
        header, start = splits[separator][at], head[at].end() + 1
    else:
        separator = stated or _likeliest_separator(splits, kind, reading)
        header = list(reading.header or unnamed_columns(splits[separator], name, kind, reading))
        at, start = 0, 0
    header = [cell.strip() for cell in header]
    # RecBole writes its atomic files without quoting, so a quote in them is part of a value.
    quoted = len(separator) == 1 and not any(cell.endswith(":token") for cell in header)
    table = _read_rows(text[start:], separator, quoted, header, name, text.count("\n", 0, start))
    if found:
        _refuse_second_header(text, head[at], name)
    table.separator = separator
    table.notes += title_note(name, at)
    return table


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
        if separator == " " and kind is ITEMS and not reading.header:
            break  # ids may hold spaces
        if sum(len(row) > 1 for row in rows) > len(rows) / 2:
            return separator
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
    text: str, separator: str, quoted: bool, header: list[str], name: str, lines_above: int
) -> Table:
    text, character = _prepare(text.rstrip("\n"), separator)
    columns = _read_regular(text, character, quoted, len(header))
    if columns is not None:
        return Table(name, header, columns, "line", np.arange(len(columns[0])) + lines_above + 1)
    return gather(_numbered_rows(text, character, quoted, name, lines_above), header, name, "line")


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
