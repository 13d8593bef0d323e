"""From a path to bytes, and from bytes to text."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from itemfair._errors import InputError, option
from itemfair._files.table.limits import check_size

STANDARD_INPUT = "-"
DAMAGED = "\uffff"  # which is no character
ZIP = b"PK\x03\x04"
_COMPRESSIONS: dict[bytes, Callable[[bytes], Any]] = {
    rb"\x1f\x8b": lambda content: gzip.GzipFile(fileobj=io.BytesIO(content)),
    rb"BZh[1-9](1AY|\x17rE)": lambda content: bz2.BZ2File(io.BytesIO(content)),
    rb"\xfd7zXZ": lambda content: lzma.LZMAFile(io.BytesIO(content)),  # noqa: SIM115
    rb"\x28\xb5\x2f\xfd": lambda content: pa.input_stream(pa.py_buffer(content), "zstd"),
}
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
_CHUNK = 1 << 24
_HEAD = 400  # bytes, in which UTF-16 shows its zeros
_ZEROS_OF_UTF16 = 1 / 4  # of the bytes: Latin text has half, and other encodings have none
_MARKS = {  # UTF-32 first, because its mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_bytes(path: str | Path, name: str) -> bytes:
    """The content of a file or of standard input, decompressed if need be."""
    if re.search("[\0\ud800-\udc7f]", str(path)):  # which no file's name holds
        raise InputError(f"{name!r} cannot be read. Check the path.")
    try:
        if path == STANDARD_INPUT:
            content = _read_stream(sys.stdin.buffer, name)
        else:
            check_size(name, Path(path).stat().st_size)
            with Path(path).open("rb") as file:
                content = _read_stream(file, name)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Check the path.") from None
    return _decompressed(content, name)


def _decompressed(content: bytes, name: str) -> bytes:
    opener = next((o for mark, o in _COMPRESSIONS.items() if re.match(mark, content)), None)
    return content if opener is None else unpack(lambda: opener(content), name)


def _read_stream(stream: IO[bytes], name: str) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        content.write(chunk)
        check_size(name, content.tell())
    return content.getvalue()


def unpack(open_stream: Callable[[], IO[bytes] | gzip.GzipFile], name: str) -> bytes:
    """Decompress. A first pass only counts, so that a file past the limit takes no memory."""
    try:
        with open_stream() as stream:
            size = 0
            while chunk := stream.read(_CHUNK):
                size += len(chunk)
                check_size(name, size)
        with open_stream() as stream:
            return stream.read()
    except DAMAGE as error:
        raise InputError(f"{name} is damaged or cut short ({error}). Get it again.") from None


def decode(
    content: bytes, name: str, encoding: str | None, marks_damage: bool = False
) -> tuple[str, list[str]]:
    """Text with plain line feeds, and notes. A byte-order mark or valid UTF-8 outranks `encoding`.

    With `marks_damage`, a stray byte in UTF-8 becomes DAMAGED instead of an error.
    """
    head = content[:_HEAD]
    if encoding and b"\0" not in head:
        with suppress(UnicodeDecodeError):  # the option may be for another of the files
            content.decode()
            encoding = None
    encoding = next((_MARKS[mark] for mark in _MARKS if content.startswith(mark)), encoding)
    if encoding is None and head.count(0) > _ZEROS_OF_UTF16 * len(head):
        encoding = "utf-16-be" if head[0::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        try:
            text, notes = content.decode(encoding or "utf-8"), list[str]()
        except UnicodeDecodeError:
            if encoding:
                raise
            text, notes = _not_utf8(content, name, marks_damage)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}: this is not {encoding or 'UTF-8'} text. Mend it, save the "
            f"file as UTF-8, or name its encoding with {option('encoding')}."
        ) from None
    except LookupError:
        raise InputError(f"There is no encoding '{encoding}'. Try utf-8 or cp1252.") from None
    if "\0" in text:
        raise InputError(f"{name} is in no format that can be read. Save it as CSV or Parquet.")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    # A table pasted with its Markdown fence; in a list of ids, the fence would count as items.
    return re.sub(r"(?m)^```\w*$", "", text) if text.startswith("```") else text, notes


def _not_utf8(content: bytes, name: str, marks_damage: bool) -> tuple[str, list[str]]:
    if not _is_mostly_utf8(content):
        note = f"{name} is not UTF-8 and was read as cp1252; {option('encoding')} names another."
        return content.decode("cp1252"), [note]
    escaped = content.decode(errors="surrogateescape" if marks_damage else "strict")
    return re.sub("[\udc80-\udcff]", DAMAGED, escaped), []


def _is_mostly_utf8(content: bytes) -> bool:
    """Whether a few bytes are damaged, rather than the whole file in another encoding."""
    text = content.decode(errors="replace")
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * text.count("\ufffd")
