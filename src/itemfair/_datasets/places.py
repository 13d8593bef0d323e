"""Where a dataset's file may be. The Snakefile imports this, so it stays light."""

from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from itemfair._files.atomic import read_json, sha256

RAW = Path("data/raw")
Definition = Mapping[str, Any]


def is_address(place: str | None) -> bool:
    return place is not None and place.startswith(("http://", "https://"))


def download_name(definition: Definition) -> str:
    return str(definition["url"]).rsplit("/", 1)[-1]


def file_names(definition: Definition) -> list[str]:
    """Every name that the dataset may have, the publisher's own first."""
    names = [download_name(definition)] if "url" in definition else []
    for key in ("member", "atomic"):
        if key in definition:
            names += [definition[key], Path(definition[key]).name]
    names += [f"{name}.gz" for name in names if not name.endswith((".zip", ".gz"))]
    if "atomic" in definition:
        names += [f"{Path(definition['atomic']).stem}.zip", f"{definition['atomic']}.zip"]
    return list(dict.fromkeys(names))


def find_local(dataset: str, definition: Definition, mirror: str | None) -> Path | None:
    """The user's own path, or else data/raw, a mirror folder, then the package that ships it."""
    if "path" in definition:
        path = Path(definition["path"]).expanduser()
        return path if path.is_file() else None
    folders = [RAW]
    if mirror and not is_address(mirror):
        folders.append(Path(mirror).expanduser())
    paths = [folder / dataset / name for folder in folders for name in file_names(definition)]
    if "packaged" in definition:
        package, _, inside = definition["packaged"].partition("/")
        if (spec := find_spec(package)) and spec.origin:
            paths.append(Path(spec.origin).parent / inside)
    return next((path for path in paths if path.is_file()), None)


def fingerprint(dataset: str, definition: Definition, mirror: str | None, record: Path) -> str:
    """A value that changes with the raw file's content, but not by fetching or removing it."""
    path = find_local(dataset, definition, mirror)
    digest = None if path is None else sha256(path)
    if record.is_file() and digest in (None, (recorded := read_json(record))["sha256"]):
        return str(recorded["fingerprint"])
    return digest or "to be downloaded"
