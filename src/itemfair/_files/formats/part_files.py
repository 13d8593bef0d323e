"""The files of a folder that holds one table in parts, as Spark and Dask write it."""

import re
from pathlib import Path


def part_files(folder: Path) -> list[Path]:
    """In the order of their numbers, without markers such as _SUCCESS and hidden checksums."""
    inside = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    parts = [path for path in inside if not any(name[0] in "._" for name in path.parts)]
    return [folder / path for path in sorted(parts, key=by_number)]


def by_number(path: Path) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.as_posix()), path.as_posix()
