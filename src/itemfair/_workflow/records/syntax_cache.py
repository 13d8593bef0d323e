"""Each module's `Code`, kept beside its bytecode. Parsing them all would double a plan's time."""

import hashlib
from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path

from itemfair._files.writing.atomic import read_json, write_json
from itemfair._workflow.records import syntax

_READER = Path(syntax.__file__).read_bytes()


def cached_code(path: Path, ignored: list[str]) -> syntax.Code:
    """What `syntax.read_code` gives. Dates are never trusted, only the content."""
    source, kept = path.read_bytes(), Path(cache_from_source(str(path))).with_suffix(".syntax")
    key = hashlib.sha256(_READER + repr(ignored).encode() + source).hexdigest()
    with suppress(OSError, ValueError):  # absent, or cut short
        kept_key, text, imports = read_json(kept)
        if kept_key == key:
            return syntax.Code(text, set(imports))
    code = syntax.read_code(source, ignored)
    with suppress(OSError):  # an install that cannot be written to is parsed each time
        write_json(kept, [key, code.text, sorted(code.imports)])
    return code
