"""Finished fits, each under a digest of all that decides it. A folder's studies share them."""

import hashlib
import io
import json
import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from itemfair._files.writing.atomic import replacing
from itemfair._files.writing.locking import lock
from itemfair._models.fits.fitted import Fitted

STORE = Path("results/.store")  # no study can have this name
_WAITING = "Waiting for another job, which fits the same model"
log = logging.getLogger(__name__)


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
        with self.path.with_suffix(".lock").open("a+", encoding="utf-8") as file:
            lock(file, before_waiting=lambda: log.info(_WAITING))
            file.seek(0)
            if forced_by and forced_by not in file.read():
                self.path.unlink(missing_ok=True)
                self.drop_progress()
                print(forced_by, file=file, flush=True)
            yield
