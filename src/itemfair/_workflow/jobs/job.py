"""What a job's process is told, beside its function, its settings and its files."""

import json
import os
from dataclasses import asdict, dataclass

CONTEXT_KEYS = ("mirror", "offline", "device", "checkpoint_seconds")
CONTEXT = "ITEMFAIR_CONTEXT"
FORCED = "ITEMFAIR_FORCED"  # the rules and files that this run was told to make afresh
EVERY_RULE = "*"
RUNNER = "ITEMFAIR_RUNNER"
FAILURE = " ERROR "  # begins the last entry of a failed job's log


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
