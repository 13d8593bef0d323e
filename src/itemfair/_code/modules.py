"""The package's modules as statements, which are kept beside their bytecode.

Parsing them all would double the time that a plan takes.
"""

import hashlib
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path

from itemfair._code import syntax
from itemfair._files.writing.atomic import read_json, write_json

SOURCE = Path(__file__).resolve().parents[2]
_READER = Path(syntax.__file__).read_bytes()


@cache
def _names_in(package: str) -> set[str]:
    folder = SOURCE / package.replace(".", "/")
    return {path.stem for path in folder.iterdir()} if folder.is_dir() else set()


@cache
def file_of(module: str) -> Path | None:
    """None for a name that is no module of ours."""
    package, _, name = module.rpartition(".")
    # Most names are those of variables, which one listing rules out faster than the disk would.
    if module.partition(".")[0] != "itemfair" or name not in _names_in(package):
        return None
    place = SOURCE.joinpath(*module.split("."))
    return next(filter(Path.is_file, (place.with_suffix(".py"), place / "__init__.py")), None)


def split_name(name: str) -> tuple[str, list[str]]:
    """A full name's module, which is empty for another library's, and the names within it.

    >>> split_name("itemfair._code.modules.SOURCE.name")
    ('itemfair._code.modules', ['SOURCE', 'name'])
    """
    parts, length = name.split("."), 0
    while length < len(parts) and file_of(".".join(parts[: length + 1])):
        length += 1
    return ".".join(parts[:length]), parts[length:]


@cache
def statements_of(module: str) -> list[syntax.Statement]:
    path = file_of(module)
    return cached_statements(path, ".".join(path.parent.relative_to(SOURCE).parts)) if path else []


def cached_statements(path: Path, package: str) -> list[syntax.Statement]:
    """What `syntax.read_statements` gives. Dates are never trusted, only the content."""
    source, kept = path.read_bytes(), Path(cache_from_source(str(path))).with_suffix(".syntax")
    key = hashlib.sha256(_READER + package.encode() + source).hexdigest()
    with suppress(OSError, ValueError):  # absent, or cut short
        kept_key, rows = read_json(kept)
        if kept_key == key:
            return [syntax.Statement(*row) for row in rows]
    statements = syntax.read_statements(source, package)
    with suppress(OSError):  # an install that cannot be written to is parsed each time
        write_json(kept, [key, statements])
    return statements
