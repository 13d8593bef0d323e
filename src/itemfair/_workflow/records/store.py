"""Finished fits, each under a digest of all that decides it. A folder's studies share them."""

import fcntl
import hashlib
import io
import json
import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from itemfair._arrays import Floats, Ints
from itemfair._files.writing.atomic import replacing

STORE = Path("results/.store")  # no study can have this name
log = logging.getLogger(__name__)


def _no_lists() -> Any:
    return np.empty((0, 0, 0))


@dataclass(frozen=True)
class Fitted:
    """A point of a search has only its record."""

    record: dict[str, Any]
    items: Ints = field(default_factory=_no_lists)  # tie-breaks x users x depth
    scores: Floats = field(default_factory=_no_lists)
    traced: Ints = field(default_factory=_no_lists)  # epochs x users x depth
    rivals: Ints = field(default_factory=_no_lists)  # the record's rival_epochs x users x depth
    depth: int = 0
    traced_depth: int = 0


@dataclass(frozen=True)
class Entry:
    key: str

    @property
    def path(self) -> Path:
        return STORE / f"{self.key}.fit"

    @property
    def checkpoint(self) -> Path:
        return self.path.with_suffix(".checkpoint")

    @property
    def rival_weights(self) -> Path:
        return self.path.with_suffix(".rivals")

    def drop_progress(self) -> None:
        self.checkpoint.unlink(missing_ok=True)
        shutil.rmtree(self.rival_weights, ignore_errors=True)

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(self.key.encode() + payload).digest()

    def read(self) -> Fitted | None:
        if not self.path.exists():
            return None
        content = self.path.read_bytes()
        if content[:32] != self._seal(content[32:]):
            log.warning("Fitting again, because %s is damaged", self.path)
            return None
        arrays = dict(np.load(io.BytesIO(content[32:])))
        return Fitted(**json.loads(arrays.pop("facts").item()), **arrays)

    def write(self, fitted: Fitted) -> None:
        arrays: Any = {name: x for name, x in vars(fitted).items() if isinstance(x, np.ndarray)}
        facts = {name: x for name, x in vars(fitted).items() if name not in arrays}
        np.savez_compressed(buffer := io.BytesIO(), facts=json.dumps(facts), **arrays)
        with replacing(self.path) as temporary:
            temporary.write_bytes(self._seal(buffer.getvalue()) + buffer.getvalue())
        self.drop_progress()

    @contextmanager
    def held(self, forced_by: str | None) -> Iterator[None]:
        """Keep other jobs from fitting the same thing meanwhile.

        A forced run empties the entry, but only once, so that its retries go on from a checkpoint.
        """
        STORE.mkdir(parents=True, exist_ok=True)
        with self.path.with_suffix(".lock").open("a+", encoding="utf-8") as lock:
            with suppress(OSError):  # a file system without locks: the work may be done twice
                try:
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    log.info("Waiting for another job, which fits the same model")
                    fcntl.flock(lock, fcntl.LOCK_EX)
            lock.seek(0)
            if forced_by and forced_by not in lock.read():
                self.path.unlink(missing_ok=True)
                self.drop_progress()
                print(forced_by, file=lock, flush=True)
            yield
