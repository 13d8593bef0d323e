"""A line of progress for long computations, on a terminal only."""

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

QUIET_SECONDS = 2.0  # quicker work shows nothing
_SECONDS_BETWEEN_LINES = 0.1


@dataclass
class _Line:
    task: str
    started: float = field(default_factory=time.monotonic)
    written_at: float = float("-inf")
    width: int = 0

    def write(self, text: str) -> None:
        text = text[: shutil.get_terminal_size().columns - 1]  # a wrapped line cannot be redrawn
        sys.stderr.write(f"\r{text.ljust(self.width)}\r")
        sys.stderr.flush()
        self.width, self.written_at = len(text), time.monotonic()


_line: ContextVar[_Line | None] = ContextVar("line", default=None)


@contextmanager
def shown(task: str) -> Iterator[None]:
    """Within this, `report` writes to standard error if that is a terminal. The line is erased."""
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    line = _Line(task) if is_terminal else None
    token = _line.set(line)
    try:
        yield
    finally:
        _line.reset(token)
        if line and line.width:
            line.write("")


def report(state: str) -> None:
    """Say how far the work has come."""
    line, now = _line.get(), time.monotonic()
    if line is None or now - line.started < QUIET_SECONDS:
        return
    if now - line.written_at >= _SECONDS_BETWEEN_LINES:
        line.write(f"{line.task}: {state} ({now - line.started:.0f} s)")
