"""What a job made last time, so that it repeats only the pieces whose data has changed."""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path

from itemfair._files.writing.atomic import replacing


class Memo:
    def __init__(self, folder: Path, common: str) -> None:
        """`common` is all that decides every piece alike: the job's code, settings and split."""
        self._folder, self._common = folder, common.encode()
        self._used: set[Path] = set()

    def recall(self, data: Iterable[bytes], make: Callable[[], bytes]) -> bytes:
        """What `make` gives, which must follow from `data` and what is common alone."""
        digests = (hashlib.sha256(piece).digest() for piece in (self._common, *data))
        path = self._folder / hashlib.sha256(b"".join(digests)).hexdigest()[:32]
        self._used.add(path)
        if not path.exists():
            with replacing(path) as temporary:
                temporary.write_bytes(make())
        return path.read_bytes()

    def forget_unused(self) -> None:
        for path in set(self._folder.glob("*")) - self._used:
            path.unlink()
