"""The ids and numbers in a table's columns."""

import math
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from itemfair._arrays import Bools, Floats, Ints
from itemfair._errors import option
from itemfair._files.table.table import Table

TEXT_TYPES = (pa.string(), pa.large_string())
_SAMPLE = 1000
_WORDS = {"true": "1", "yes": "1", "false": "0", "no": "0"}


@dataclass(frozen=True)
class Ids:
    """A column of ids: for each row, a place in `labels`, which is in order of first appearance."""

    codes: Ints
    labels: pa.Array
    integers: pa.Array | None = None  # the same labels, if they came as integers

    def label(self, row: int) -> str:
        return str(self.labels[int(self.codes[row])].as_py())

    def only(self, rows: Ints | Bools) -> "Ids":
        """These rows, without the labels that none of them has."""
        codes = self.codes[rows]
        kept = np.zeros(len(self.labels), dtype=bool)
        kept[codes] = True
        if kept.all():
            return Ids(codes, self.labels)
        return Ids((np.cumsum(kept, dtype=codes.dtype) - 1)[codes], self.labels.filter(kept))

    def first_row(self, marked: pa.Array) -> int | None:
        """The first row whose label is marked, if any is."""
        place = pc.index(marked, True).as_py()
        return None if place < 0 else int(np.argmax(self.codes == place))


def joined(columns: list[Ids]) -> Ids:
    """Several columns of ids, one below the other."""
    merged = encode(pa.concat_arrays([column.labels for column in columns]))
    starts = np.cumsum([0, *(len(column.labels) for column in columns)])
    codes = [merged.codes[at + ids.codes] for at, ids in zip(starts, columns, strict=False)]
    return Ids(np.concatenate(codes), merged.labels)


def as_text(value: Any) -> str | None:
    """A value as a person would type it: 7.0 is 7."""
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, float | np.floating):
        return None if math.isnan(value) else str(int(value) if value.is_integer() else value)
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def valid_text(value: Any) -> str | None:
    """The same, with half of a surrogate pair spelled out, because Arrow cannot hold it."""
    text = as_text(value)
    return text if not text or text.isascii() else text.encode(errors="backslashreplace").decode()


def _plain_column(table: Table, column: pa.ChunkedArray, what: str) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_nested(column.type):
        raise table.fault(0, f"the {what} is a list or an object. Give a single value.")
    if column.null_count:
        row = pc.index(pc.is_null(column), True).as_py()
        raise table.fault(row, f"the {what} is missing. Fill it in or remove the row.")
    return column


def encode(column: pa.Array | pa.ChunkedArray) -> Ids:
    is_plain = pa.types.is_integer(column.type) or column.type in TEXT_TYPES
    can_compare = is_plain and len(column) > 1 and not column.null_count
    # A user's rows usually stand together, and then only the first needs looking up.
    if can_compare and _changes(column[:_SAMPLE]).mean() < 0.5:
        starts = np.flatnonzero(np.append(True, _changes(column)))
        firsts = _encode_each(column.take(starts))
        return Ids(firsts.codes.repeat(np.diff(starts, append=len(column))), firsts.labels)
    return _encode_each(column)


def _changes(column: pa.Array | pa.ChunkedArray) -> Bools:
    if column.type in TEXT_TYPES:
        return np.asarray(pc.not_equal(column[1:], column[:-1]))
    numbers = np.asarray(column)
    return np.asarray(numbers[1:] != numbers[:-1])


def _encode_each(column: pa.Array | pa.ChunkedArray) -> Ids:
    if pa.types.is_integer(column.type) and len(column) and not column.null_count:
        numbers = np.asarray(column)
        if numbers.min() >= 0 and numbers.max() < 4 * len(numbers):
            return _encode_small_numbers(numbers)
    is_much_text = column.type in TEXT_TYPES and len(column) > _SAMPLE and not column.null_count
    if is_much_text and pc.max(pc.binary_length(column)).as_py() < 8:
        return _encode_short_texts(column)
    encoded = pc.dictionary_encode(column)
    if isinstance(encoded, pa.ChunkedArray):
        encoded = encoded.combine_chunks()
    return Ids(encoded.indices.to_numpy(), encoded.dictionary)


def _encode_small_numbers(numbers: Ints) -> Ids:
    """A cell for each number is quicker than hashing."""
    rows = np.arange(len(numbers), dtype=np.int32)
    first_row = np.full(int(numbers.max()) + 1, len(rows), np.int32)
    np.minimum.at(first_row, numbers, rows)
    is_first = np.zeros(len(rows) + 1, dtype=bool)
    is_first[first_row] = True
    labels = numbers.compress(is_first[:-1])
    code = np.empty_like(first_row)
    code[labels] = rows[: len(labels)]
    return Ids(code.take(numbers), pa.array(labels))


def _encode_short_texts(column: pa.Array | pa.ChunkedArray) -> Ids:
    """Up to seven bytes and their number fit in an integer, which hashes far quicker than text."""
    texts = column.cast(pa.large_string())
    if isinstance(texts, pa.ChunkedArray):
        texts = texts.combine_chunks()
    _, offsets, content = texts.buffers()
    starts = np.frombuffer(offsets, np.int64)[texts.offset : texts.offset + len(texts) + 1]
    padded = content.to_pybytes() + bytes(8)
    at_each_byte = np.ndarray(len(padded) - 7, "<u8", padded, strides=1)
    lengths = np.diff(starts).view(np.uint64)
    own_bytes = at_each_byte[starts[:-1]] & ((np.uint64(1) << 8 * lengths) - 1)
    codes = pc.dictionary_encode(own_bytes | lengths << 56).indices.to_numpy()
    first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    return Ids(codes, texts.take(first_rows).cast(column.type))


def read_ids(table: Table, role: str, verbatim: bool = False, unchecked: bool = False) -> Ids:
    """Ids as text, without surrounding spaces. Only the distinct values are converted.

    `unchecked` lets a column of text have empty cells, and cells of several lines.
    """
    what = f"{role} id" if role in ("user", "item") else role
    column = table.column(role)
    column = column.fill_null("") if unchecked and column.null_count else column
    ids = encode(_plain_column(table, column, what))
    labels = ids.labels
    if pa.types.is_integer(labels.type):
        return Ids(ids.codes, labels.cast(pa.large_string()), labels)

    def refuse(marked: pa.Array, message: str) -> None:
        if not unchecked and (row := ids.first_row(marked)) is not None:
            raise table.fault(row, message)

    if pa.types.is_floating(labels.type):
        numbers = labels.to_numpy()
        refuse(
            pa.array(np.abs(numbers) > 2.0 ** (np.finfo(numbers.dtype).nmant + 1)),
            f"the {what} is a floating-point number too large to be exact. Store ids as text.",
        )
    if labels.type not in TEXT_TYPES:
        labels = pa.array([as_text(label) or "" for label in labels.to_pylist()])
    labels = labels.cast(pa.large_string())
    if not verbatim:
        labels = pc.utf8_trim_whitespace(labels)
        if not pc.all(pc.string_is_ascii(labels)).as_py():
            composed = [unicodedata.normalize("NFC", label) for label in labels.to_pylist()]
            labels = pa.array(composed, pa.large_string())
    refuse(pc.equal(labels, ""), f"the {what} is missing. Fill it in or remove the row.")
    if table.source.unit == "line":
        refuse(
            pc.match_substring(labels, "\n"),
            f"the {what} runs over several lines. Look for a stray quote.",
        )
    if ids.labels.type in TEXT_TYPES and labels.equals(ids.labels.cast(labels.type)):
        return Ids(ids.codes, labels)
    merged = encode(labels)
    return Ids(merged.codes[ids.codes], merged.labels)


def is_empty(column: pa.ChunkedArray) -> bool:
    if column.type in TEXT_TYPES:
        return not pc.any(pc.not_equal(column, "")).as_py()
    return bool(column.null_count == len(column))


def has_decimal_points(table: Table) -> bool:
    """In a file with semicolons, 1.234 may be a thousand and more."""
    return table.source.separator != ";" and table.source.decimal != ","


def read_numbers(table: Table, place: int, what: str, finite: bool = True) -> Floats:
    column = _plain_column(table, table.columns[place], what)
    numbers: Floats | None = None
    if column.type not in TEXT_TYPES or has_decimal_points(table):
        with suppress(pa.ArrowException):
            numbers = column.cast(pa.float64(), safe=False).to_numpy()
    if numbers is None:
        distinct = encode(column)
        texts = [(as_text(label) or "").strip() for label in distinct.labels.to_pylist()]
        decimal = table.source.decimal or _decimal_mark(texts, table, distinct.codes, what)
        numbers = np.array([_number(text, decimal) for text in texts])[distinct.codes]
    bad = np.flatnonzero(~np.isfinite(numbers) if finite else np.isnan(numbers))
    if len(bad):
        text = str(column[int(bad[0])].as_py()).strip()[:40]
        cause = f"{text!r} is not a number" if text else "is missing"
        raise table.fault(bad[0], f"the {what} {cause}. Give a number or remove the row.")
    return numbers


def _decimal_mark(texts: list[str], table: Table, codes: Ints, what: str) -> str:
    """The decimal mark that the column's values prove. Values such as 1,234 prove none."""
    proofs: dict[str, int] = {}
    unclear = None
    for place, text in enumerate(texts):
        marks = re.findall(r"[.,]", text)
        if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text):
            unclear = place if unclear is None else unclear
        elif marks and re.fullmatch(r"[-+\u2212]?[\d.,]+([eE][-+]?\d+)?", text):
            is_grouping = marks.count(marks[-1]) > 1
            proofs.setdefault({".": ",", ",": "."}[marks[-1]] if is_grouping else marks[-1], place)
    if len(proofs) == 1:
        return next(iter(proofs))
    if not proofs and unclear is None:
        return "."
    if not proofs and unclear is not None:
        mark = "," if "," in texts[unclear] else "."
        if (mark == ",") == (table.source.separator == ";"):
            return mark
    doubt = max(proofs.values()) if proofs else unclear
    raise table.fault(
        int(np.argmax(codes == doubt)),
        f"in the {what} {texts[doubt or 0]!r}, it is unclear whether the decimal mark is a point "
        f"or a comma. Use one mark throughout, and name it with {option('decimal')}.",
    )


def _number(text: str, decimal: str) -> float:
    text = _WORDS.get(text.casefold(), text).replace("\u2212", "-")
    grouping = "[" + ("." if decimal == "," else ",") + " \u00a0\u202f']"
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({grouping}\d{{3}})+(\{decimal}\d*)?", text):
        text = re.sub(grouping, "", text)
    if "_" in text or re.search(grouping, text):
        return math.nan
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
