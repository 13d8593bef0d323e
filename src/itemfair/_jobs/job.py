"""What a job is given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

CONTEXT = "ITEMFAIR_CONTEXT"
FAILURE = " ERROR "  # begins the last entry of a failed job's log


@dataclass(frozen=True)
class Job:
    settings: dict[str, Any]
    context: dict[str, Any]
    paths: dict[str, list[Path]]

    def __getitem__(self, key: str) -> Any:
        return self.settings[key]

    def path(self, name: str) -> Path:
        return self.paths[name][0]

    def folder(self, name: str) -> Path:
        return self.path(name).parent
