"""Where a dataset's file may be. The Snakefile imports this, so it stays light."""

import hashlib
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from itemfair._datasets.protocol import Definition, check_protocol
from itemfair._errors import InputError
from itemfair._files.formats.part_files import part_files
from itemfair._files.writing.atomic import read_json, sha256

RAW = Path("data/raw")
GIVEN_PARTS = ("train", "valid", "test")
SOURCE_KEYS = ("path", *GIVEN_PARTS, "url", "sha256", "member", "atomic", "packaged")


def has_source(definition: Definition) -> bool:
    return any(definition.get(key) for key in SOURCE_KEYS if key not in ("sha256", "packaged"))


def _given_parts(definition: Definition) -> list[str]:
    """`valid` may be a file, or say that there is to be no such set."""
    return [part for part in GIVEN_PARTS if not isinstance(definition.get(part, False), bool)]


def is_given_split(definition: Definition) -> bool:
    return bool(_given_parts(definition))


def check_definition(name: str, definition: Definition) -> None:
    """Refuse keys that contradict each other, or that would go unused."""
    where, given = f"dataset_catalogue.{name}", _given_parts(definition)
    if given:
        for part in ("train", "test"):
            if part not in given:
                raise InputError(f"{where} is given already split, but has no `{part}`. Add it.")
        if len({path.resolve() for path in own_paths(definition).values()}) < len(given):
            raise InputError(f"{where} names one file for two parts. Give each part its own.")
    if len(addresses(definition)) > 1 and "sha256" not in definition:
        raise InputError(
            f"{where} has several addresses in `url`, but no `sha256` to show that they serve "
            "the same file. Add the file's digest, or keep one address."
        )
    try:
        check_protocol(definition, bool(given))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def own_paths(definition: Definition) -> dict[str, Path]:
    """The user's own files or folders, by their key."""
    keys = _given_parts(definition) or ["path"]
    return {key: Path(definition[key]).expanduser() for key in keys if key in definition}


def _files_in(path: Path) -> list[Path]:
    return part_files(path) if path.is_dir() else [path] if path.is_file() else []


def local_bytes(definition: Definition) -> int | None:
    """The size of the user's own files, if there are any."""
    files = [file for path in own_paths(definition).values() for file in _files_in(path)]
    return sum(file.stat().st_size for file in files) if files else None


def is_address(place: str | None) -> bool:
    return place is not None and place.startswith(("http://", "https://"))


def addresses(definition: Definition) -> list[str]:
    """`url` is one address, or several that serve the same file."""
    url = definition.get("url", [])
    return [url] if isinstance(url, str) else list(url)


def download_name(definition: Definition) -> str:
    """The first address names the file, whichever one serves it."""
    return addresses(definition)[0].rsplit("/", 1)[-1]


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
        return path if _files_in(path) else None
    folders = [RAW]
    if mirror and not is_address(mirror):
        folders.append(Path(mirror).expanduser())
    paths = [folder / dataset / name for folder in folders for name in file_names(definition)]
    if "packaged" in definition:
        package, _, inside = definition["packaged"].partition("/")
        if (spec := find_spec(package)) and spec.origin:
            paths.append(Path(spec.origin).parent / inside)
    return next((path for path in paths if path.is_file()), None)


def find_all(dataset: str, definition: Definition, mirror: str | None) -> dict[str, Path] | None:
    """The parts of a given split, or the one file or folder under "path". None if any is absent."""
    if is_given_split(definition):
        paths = own_paths(definition)
        return paths if all(map(_files_in, paths.values())) else None
    path = find_local(dataset, definition, mirror)
    return None if path is None else {"path": path}


def digest_of(paths: Mapping[str, Path]) -> str:
    """A lone file's SHA-256. Of several files, one over their roles, order and contents."""
    if list(paths) == ["path"] and paths["path"].is_file():
        return sha256(paths["path"])
    lines = [
        f"{key} {file.relative_to(path).as_posix()} {sha256(file)}\n"
        for key, path in paths.items()
        for file in _files_in(path)
    ]
    return hashlib.sha256("".join(lines).encode(errors="surrogateescape")).hexdigest()


def fingerprint(dataset: str, definition: Definition, mirror: str | None, record: Path) -> str:
    """A value that changes with the raw file's content, but not by fetching or removing it."""
    paths = find_all(dataset, definition, mirror)
    digest = None if paths is None else digest_of(paths)
    if record.is_file() and digest in (None, (recorded := read_json(record))["sha256"]):
        return str(recorded["fingerprint"])
    return digest or "to be downloaded"
