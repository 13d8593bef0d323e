"""Downloading one file, and saying why that failed."""

import logging
import ssl
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pooch
import requests

from itemfair._errors import InputError
from itemfair._files.table.limits import check_size

TIMEOUT_SECONDS = 30
RETRIES = 2
_PROGRESS_SECONDS = 5
_CERTIFICATE_EXPIRED = 10  # OpenSSL's X509_V_ERR_CERT_HAS_EXPIRED
log = logging.getLogger(__name__)


class NotServed(InputError):
    """The host answers, but has no file of this name."""


class _Final(Exception):
    """Carries past pooch's retries a failure that another try would not mend."""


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


def download(address: str, path: Path, check: Callable[[Path], None]) -> None:
    """The file appears at `path` only if it is whole, and `check` raises no `InputError`."""

    def fetch(url: str, temporary: str, _: pooch.Pooch) -> None:
        responses: list[requests.Response] = []
        downloader = pooch.HTTPDownloader(
            _Progress(path.name),
            chunk_size=1 << 16,
            timeout=TIMEOUT_SECONDS,
            hooks={"response": lambda response, **_: responses.append(response)},
        )
        # Pooch made the file for its owner alone. Made anew, its mode follows the umask.
        Path(temporary).unlink()
        try:
            downloader(url, temporary, None)
            check(Path(temporary))
        except InputError as error:
            raise _Final(error) from None
        except requests.RequestException as error:
            if _is_worth_retrying(error):
                raise
            raise _Final(_explained(address, error)) from None
        finally:
            for response in responses:  # pooch leaves open those that it does not read to the end
                response.close()

    log.info("Downloading %s", address)
    store = pooch.create(
        path.parent,
        base_url="",
        registry={path.name: None},
        urls={path.name: address},
        retry_if_failed=RETRIES,
    )
    try:
        store.fetch(path.name, downloader=fetch)
    except _Final as final:
        raise final.args[0] from None
    except requests.RequestException as error:
        raise _explained(address, error) from None


def _is_worth_retrying(error: requests.RequestException) -> bool:
    if isinstance(error, requests.HTTPError):
        return _status(error) >= 500 or _status(error) == 429
    return _refused_certificate(error) is None


def _explained(address: str, error: requests.RequestException) -> InputError:
    if isinstance(error, requests.HTTPError):
        is_absent = _status(error) in (403, 404)  # buckets answer 403 for a name that they lack
        kind = NotServed if is_absent else InputError
        return kind(f"{address} answered with HTTP {_status(error)}.")
    if isinstance(error, requests.Timeout):
        return InputError(f"{address} did not answer in {TIMEOUT_SECONDS} s.")
    if refusal := _refused_certificate(error):
        if refusal.verify_code == _CERTIFICATE_EXPIRED:
            return InputError(
                f"The certificate of {address} has expired, so nothing was downloaded from it. "
                "Try again once its owner has renewed it, or set `mirror` to a copy."
            )
        return InputError(
            f"The certificate of {address} cannot be verified ({refusal.verify_message}), so "
            "nothing was downloaded from it. If your network has its own certificate authority, "
            "name its file in REQUESTS_CA_BUNDLE."
        )
    reasons = [x.strerror for x in _causes(error) if isinstance(x, OSError) and x.strerror]
    reason = f" ({reasons[-1]})" if reasons else ""
    return InputError(f"{address} could not be reached, or broke off{reason}.")


def _status(error: requests.HTTPError) -> int:
    return 0 if error.response is None else int(error.response.status_code)


def _refused_certificate(error: BaseException) -> ssl.SSLCertVerificationError | None:
    return next((x for x in _causes(error) if isinstance(x, ssl.SSLCertVerificationError)), None)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
