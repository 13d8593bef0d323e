"""Finding a dataset's file, or downloading it."""

import logging
import time
from pathlib import Path

import pooch
import requests

from itemfair._datasets.archive import dataset_content
from itemfair._datasets.places import (
    RAW,
    Definition,
    digest_of,
    download_name,
    file_names,
    find_local,
    is_address,
    is_given_split,
    own_paths,
)
from itemfair._errors import InputError
from itemfair._files.table.limits import check_size
from itemfair._files.writing.atomic import sha256

TIMEOUT_SECONDS = 30
RETRIES = 2
_PROGRESS_SECONDS = 5
log = logging.getLogger(__name__)


class _Progress:
    """The part of a progress bar that pooch calls. It logs, and enforces the size limit."""

    def __init__(self, name: str) -> None:
        self.name, self.total, self.done, self.logged = name, 0, 0, time.monotonic()

    def update(self, size: int) -> None:
        self.done += size
        check_size(self.name, max(self.done, self.total))
        if time.monotonic() - self.logged > _PROGRESS_SECONDS:
            self.logged = time.monotonic()
            log.info("%s: %.1f of %.1f MB", self.name, self.done / 1e6, self.total / 1e6)

    def reset(self) -> None:
        self.done = 0

    def close(self) -> None:
        log.info("%s: received", self.name)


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
    sources = []
    if mirror and is_address(mirror):
        sources.append([f"{mirror.rstrip('/')}/{dataset}/{n}" for n in file_names(definition)])
    if "url" in definition:
        sources.append([definition["url"]])
    for addresses in sources:
        try:
            return _download_any(addresses, RAW / dataset, definition)
        except InputError as error:
            log.info("%s", error)  # if no source works, the refusal repeats it
            causes.append(str(error))
    raise _unavailable(dataset, definition, causes)


def _verify(path: Path, name: str, definition: Definition) -> None:
    if "path" in definition:
        return
    content = dataset_content(path, name, definition)
    is_download = "sha256" in definition and name.endswith(download_name(definition))
    # RecBole's archive of atomic files can have the same name as the publisher's.
    if is_download and b":token" not in content[:200] and sha256(path) != definition["sha256"]:
        raise InputError(f"{name} does not have the expected SHA-256 digest (`sha256`).")


def _download_any(addresses: list[str], folder: Path, definition: Definition) -> Path:
    """The first of one host's addresses that exists."""
    refusals = []
    for address in addresses:
        try:
            return _download(address, folder, definition)
        except requests.HTTPError as error:
            status = _status(error)
            refusals.append(f"{address} answered with HTTP {status}.")
            if status not in (403, 404):  # buckets answer 403 for a name that they lack
                break
        except requests.Timeout:
            raise InputError(f"{address} did not answer in {TIMEOUT_SECONDS} s.") from None
        except requests.RequestException:
            raise InputError(f"{address} could not be reached, or broke off.") from None
    raise InputError(refusals[0])


def _download(address: str, folder: Path, definition: Definition) -> Path:
    name = address.rsplit("/", 1)[-1]

    def fetch(url: str, temporary: str, _: pooch.Pooch) -> None:
        downloader = pooch.HTTPDownloader(
            _Progress(name), chunk_size=1 << 16, timeout=TIMEOUT_SECONDS
        )
        try:
            downloader(url, temporary, None)
            # Checked before pooch moves the file into place, so a bad one is never left there.
            _verify(Path(temporary), address, definition)
        except InputError as error:
            raise _Final from error
        except requests.HTTPError as error:
            if _status(error) < 500 and _status(error) != 429:
                raise _Final from error
            raise

    log.info("Downloading %s", address)
    store = pooch.create(
        folder, "", registry={name: None}, urls={name: address}, retry_if_failed=RETRIES
    )
    try:
        store.fetch(name, downloader=fetch)
    except _Final as final:
        raise final.__cause__ or final from None
    return folder / name


def _status(error: requests.HTTPError) -> int:
    return 0 if error.response is None else int(error.response.status_code)


class _Final(Exception):
    """Carries past pooch's retries a failure that another try would not mend."""


def _unavailable(dataset: str, definition: Definition, causes: list[str]) -> InputError:
    if "path" in definition:
        wanted, remedy = definition["path"], "Correct its `path` in the config."
    else:
        wanted = file_names(definition)[0]
        origin = f"Get it from {definition['url']} and put" if "url" in definition else "Put"
        remedy = f"{origin} it at {RAW / dataset / wanted}."
    return InputError(
        f"Dataset {dataset} needs {wanted}. {' '.join(causes)}\n{remedy}\n"
        f"To run without it, leave {dataset} out of `datasets`: --config 'datasets=[...]'."
    )
