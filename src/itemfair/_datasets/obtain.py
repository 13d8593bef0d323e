"""Finding a dataset's file, or downloading it."""

import logging
from functools import partial
from pathlib import Path

from itemfair._datasets.archive import dataset_content
from itemfair._datasets.download import NotServed, download
from itemfair._datasets.places import (
    RAW,
    addresses,
    digest_of,
    download_name,
    file_names,
    find_local,
    is_address,
    is_given_split,
    own_paths,
)
from itemfair._datasets.protocol import Definition
from itemfair._errors import InputError
from itemfair._files.writing.atomic import sha256

log = logging.getLogger(__name__)


def source_record(
    dataset: str, definition: Definition, mirror: str | None, offline: bool
) -> dict[str, str]:
    """Obtain a dataset, and say which files it is."""
    if is_given_split(definition):
        paths = own_paths(definition)
        for part in paths:
            if find_local(dataset, {"path": definition[part]}, None) is None:
                raise InputError(
                    f"Dataset {dataset} needs {definition[part]}, and there is no such file. "
                    f"Correct its `{part}` in the config."
                )
    else:
        paths = {"path": obtain(dataset, definition, mirror, offline)}
    return {"file": ", ".join(path.name for path in paths.values()), "sha256": digest_of(paths)}


def obtain(dataset: str, definition: Definition, mirror: str | None, offline: bool) -> Path:
    path = find_local(dataset, definition, mirror)
    if path is not None:
        try:
            _verify(path, str(path), definition)
        except InputError as error:
            raise _unavailable(dataset, definition, [f"{error} Remove it."]) from None
        return path
    if "path" in definition:
        raise _unavailable(dataset, definition, [f"There is no file {definition['path']}."])

    causes = []
    if mirror and not is_address(mirror):
        causes.append(f"It is not in {Path(mirror) / dataset}.")
    if offline:
        causes.append("`offline` is set, so nothing was downloaded.")
        raise _unavailable(dataset, definition, causes)
    attempts = [partial(_from_address, address) for address in addresses(definition)]
    if mirror and is_address(mirror):
        attempts.insert(0, partial(_from_mirror, f"{mirror.rstrip('/')}/{dataset}"))
    for attempt in attempts:
        try:
            return attempt(RAW / dataset, definition)
        except InputError as error:
            log.info("%s", error)  # if no attempt works, the refusal repeats it
            causes.append(str(error))
    raise _unavailable(dataset, definition, causes)


def _from_address(address: str, folder: Path, definition: Definition) -> Path:
    """One of the addresses in `url`. If there are several, all must serve the very same file."""
    check = _check_digest if len(addresses(definition)) > 1 else _verify
    path = folder / download_name(definition)
    download(address, path, lambda file: check(file, address, definition))
    return path


def _from_mirror(base: str, folder: Path, definition: Definition) -> Path:
    """The first of the dataset's possible names that the mirror serves."""
    refusals = []
    for name in file_names(definition):
        address, path = f"{base}/{name}", folder / Path(name).name
        try:
            download(address, path, partial(_verify, name=address, definition=definition))
        except NotServed as refusal:
            refusals.append(refusal)
        else:
            return path
    raise refusals[0]


def _verify(path: Path, name: str, definition: Definition) -> None:
    if "path" in definition:
        return
    content = dataset_content(path, name, definition)
    has_the_downloads_name = "url" in definition and name.endswith(download_name(definition))
    # RecBole's archive of atomic files can have the same name as the publisher's.
    is_atomic = b":token" in content[:200]
    if "sha256" in definition and has_the_downloads_name and not is_atomic:
        _check_digest(path, name, definition)


def _check_digest(path: Path, name: str, definition: Definition) -> None:
    if sha256(path) != definition["sha256"]:
        raise InputError(f"{name} does not have the expected SHA-256 digest (`sha256`).")


def _unavailable(dataset: str, definition: Definition, causes: list[str]) -> InputError:
    if "path" in definition:
        wanted, remedy = definition["path"], "Correct its `path` in the config."
    else:
        wanted = file_names(definition)[0]
        origins = " or ".join(addresses(definition))
        origin = f"Get it from {origins} and put" if origins else "Put"
        remedy = f"{origin} it at {RAW / dataset / wanted}."
    return InputError(
        f"Dataset {dataset} needs {wanted}. {' '.join(causes)}\n{remedy}\n"
        f"To run without it, leave {dataset} out of `datasets`: --config 'datasets=[...]'."
    )
