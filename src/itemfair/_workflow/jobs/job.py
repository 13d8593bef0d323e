"""How a rule describes its job to the process that runs it."""

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from typing import Any

from itemfair._workflow.records.digests import code_digest

CONTEXT_KEYS = ("mirror", "offline", "device", "checkpoint_seconds")
CONTEXT = "ITEMFAIR_CONTEXT"
FORCED = "ITEMFAIR_FORCED"  # the rules and files that this run was told to make afresh
RUNNER = "ITEMFAIR_RUNNER"
FAILURE = " ERROR "  # begins the last entry of a failed job's log
_WRITERS = ("itemfair._analyses.parts", "itemfair._files.writing.results")


@dataclass(frozen=True)
class Context:
    """Where and how a job runs, not what it computes. A change to it reruns nothing."""

    mirror: str | None
    offline: bool
    device: str
    checkpoint_seconds: float
    forced_by: str | None = None  # the run that forces this job, if one does

    def export(self) -> None:
        os.environ[CONTEXT] = json.dumps(asdict(self))


def describe(
    function: Callable[..., Any], settings: Any, uses: Iterable[str] | None, models: list[str]
) -> str:
    """A rule's tracked param. `uses` are modules that no import leads to; None tracks no code."""
    code = None if uses is None else code_digest(function.__module__, *_WRITERS, *uses)
    described = {"function": f"{function.__module__}:{function.__name__}", "code": code}
    return json.dumps(described | {"settings": settings and asdict(settings), "models": models})
