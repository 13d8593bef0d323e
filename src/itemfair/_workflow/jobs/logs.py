"""A job's log. Its path says which job it is, also where an importer has renamed the rule."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from itemfair._workflow.jobs.job import FAILURE

_LAYOUT = re.compile(
    r"results/[^/]+/logs/"
    r"(?:(?P<dataset>[^/]+)/(?:seeds/(?P<seed>\d+)/)?)?"
    r"(?P<rule>[^/]+)"
    r"(?:/(?P<model>[^/]+)(?:/[0-9a-f]+)?)?\.log$"
)
_TAIL_BYTES = 8000


@dataclass(frozen=True)
class JobLog:
    path: str
    rule: str = ""
    dataset: str = ""  # empty for a job on the whole study
    model: str = ""  # its file name
    seed: str = ""

    @classmethod
    def at(cls, path: str) -> Self:
        """
        >>> log = JobLog.at("results/paper/logs/lastfm/seeds/7/retrain/BPR.log")
        >>> log.rule, log.dataset, log.model, log.seed
        ('retrain', 'lastfm', 'BPR', '7')
        >>> JobLog.at("results/paper/logs/lastfm/split.log").rule
        'split'
        """
        parts = _LAYOUT.search(path)
        return cls(path, **(parts.groupdict("") if parts else {}))

    @property
    def memo(self) -> Path:
        """The job's own folder, for what it may use again."""
        return Path(re.sub(r"(results/[^/]+)/logs/(.*)\.log$", r"\1/.memo/\2", self.path))

    def tail(self) -> str:
        try:
            with Path(self.path).open("rb") as file:
                file.seek(max(0, file.seek(0, 2) - _TAIL_BYTES))
                return file.read().decode(errors="replace")
        except OSError:
            return ""

    def failure(self) -> str:
        _, found, message = self.tail().rpartition(FAILURE)
        killed = "The job ended without a message, as one does that runs out of memory or time."
        return message.strip() if found else killed
