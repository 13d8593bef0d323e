"""The one file lock. It is the system's own, which ends with its file or its process.

Where a file system has no such locks, nothing stands in for them. A marker file would outlive a
job that is killed, and hold up every later one.
"""

import fcntl
from collections.abc import Callable
from typing import IO, Literal


def lock(
    file: IO[str], *, wait: bool = True, before_waiting: Callable[[], object] = lambda: None
) -> Literal["held", "busy", "unsupported"]:
    """Lock a file that is open for writing, until it is closed. Only `wait=False` gives "busy"."""
    try:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if not wait:
                return "busy"
            before_waiting()
            fcntl.flock(file, fcntl.LOCK_EX)
    except OSError:
        return "unsupported"
    return "held"
