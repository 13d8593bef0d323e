"""Taking a dataset's content out of its file."""

import io
import re
import zipfile
from pathlib import Path

from itemfair._datasets.protocol import Definition
from itemfair._errors import InputError
from itemfair._files.formats.content import DAMAGE, ZIP, read_bytes, unpack
from itemfair._files.table.limits import check_size


def dataset_content(path: Path, name: str, definition: Definition) -> bytes:
    """The file's bytes or, from an archive, the expected member's. Nothing is written to disk."""
    content = read_bytes(path, name)
    if re.match(rb"\s*<", content):
        raise InputError(f"{name} is a web page, not the dataset.")
    expected = [Path(definition[key]).name for key in ("member", "atomic") if key in definition]
    if not expected or not (name.endswith(".zip") or content.startswith(ZIP)):
        return content
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except DAMAGE:
        raise InputError(f"{name} is cut short, or is no zip archive.") from None
    members = [member for member in archive.infolist() if Path(member.filename).name in expected]
    if not members:
        raise InputError(f"{name} does not hold {' or '.join(expected)}.")
    check_size(name, members[0].file_size)
    return unpack(lambda: archive.open(members[0]), name)
