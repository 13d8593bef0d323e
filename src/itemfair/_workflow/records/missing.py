"""What is missing from a study: datasets that cannot be had, and models that failed."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from itemfair._files.writing.atomic import read_json, write_json

# Names the command to its later passes and their jobs, which plan without what it found missing.
# Any other command plans the whole study, and so tries again.
COMMAND = "ITEMFAIR_COMMAND"


@dataclass(frozen=True)
class Missing:
    dataset: str
    cause: str
    model: str = ""  # empty for the whole dataset
    seed: int | None = None  # None for the main run

    @property
    def what(self) -> str:
        if not self.model:
            return f"the dataset {self.dataset}"
        seed = "" if self.seed is None else f" with seed {self.seed}"
        return f"{self.model}{seed} on {self.dataset}"


@dataclass(frozen=True)
class MissingRecord:
    """The file missing.json in a study's results. Each entry names the command that found it."""

    results: Path

    @property
    def path(self) -> Path:
        return self.results / "missing.json"

    def _entries(self) -> dict[Missing, str]:
        stored: list[dict[str, Any]] = read_json(self.path) if self.path.is_file() else []
        return {Missing(**entry["missing"]): entry["command"] for entry in stored}

    def _write(self, entries: dict[Missing, str]) -> None:
        if entries:
            stored = [{"missing": asdict(x), "command": command} for x, command in entries.items()]
            write_json(self.path, stored)
        else:
            self.path.unlink(missing_ok=True)

    def read(self) -> list[Missing]:
        """A folder of version 0.2 has it only in provenance.json."""
        return list(self._entries()) or self.in_report()

    def in_report(self) -> list[Missing]:
        """What the finished report says is missing."""
        provenance = self.results / "provenance.json"
        stored = read_json(provenance).get("missing", []) if provenance.is_file() else []
        return [Missing(**fields) for fields in stored]

    def found_by(self, command: str) -> list[Missing]:
        return [each for each, finder in self._entries().items() if finder == command]

    def found_by_this_command(self) -> list[Missing]:
        return self.found_by(os.environ[COMMAND]) if COMMAND in os.environ else []

    def add(self, found: Sequence[Missing], command: str) -> None:
        renewed = {each.what for each in found}
        others = {x: finder for x, finder in self._entries().items() if x.what not in renewed}
        self._write(others | dict.fromkeys(found, command))

    def keep_only(self, kept: Sequence[Missing]) -> None:
        self._write({x: finder for x, finder in self._entries().items() if x in kept})
