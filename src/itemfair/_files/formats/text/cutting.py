"""Cutting text at a known separator."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from itemfair._errors import InputError

_UNIT = "\x1f"  # stands in for separators of several characters


def with_one_character(text: str, separator: str) -> tuple[str, str]:
    """The text with a separator of one character, and that character."""
    if separator == " ":
        is_aligned = any(spaces in text for spaces in ("\t", "  ", " \n", "\n "))
        if is_aligned or text.strip(" ") != text:
            text = re.sub(r"^ | $", "", re.sub(r"[ \t]+", " ", text), flags=re.M)
        return text, " "
    if len(separator) == 1:
        return text, separator
    if separator[0] == separator[-1] == '"':
        # Every field is quoted, and quotes within fields are not escaped.
        text = text.strip('\n"').replace('"\n"', "\n")
    return text.replace(separator, _UNIT), _UNIT


def split_line(line: str, separator: str) -> list[str]:
    line, character = with_one_character(line, separator)
    try:
        return next(csv.reader([line], delimiter=character, skipinitialspace=character != " "), [])
    except (csv.Error, ValueError):
        return line.split(character)


def regular_columns(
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
        if len(table) == text.count("\n") + 1 and not _has_blank_row(table):
            return list(table.columns)
    return None


def _has_blank_row(table: pa.Table) -> bool:
    for name in table.column_names:
        is_blank = pc.equal(pc.utf8_trim_whitespace(table[name]), "")
        if not pc.any(is_blank).as_py():
            return False
        table = table.filter(is_blank)
    return True


def numbered_rows(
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
