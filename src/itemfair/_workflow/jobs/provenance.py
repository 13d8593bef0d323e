"""Record what a run was made from."""

import platform
import subprocess
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from itemfair._code.modules import SOURCE
from itemfair._files.writing.atomic import read_json, write_json
from itemfair._workflow.jobs.job import CONTEXT_KEYS, Context


def _git(*arguments: str) -> str | None:
    """None for a copy that is no git checkout."""
    if not (SOURCE.parent / ".git").exists():
        return None
    try:
        done = subprocess.run(["git", *arguments], cwd=SOURCE, capture_output=True, text=True)
    except OSError:
        return None
    return done.stdout.strip() if done.returncode == 0 else None


@dataclass(frozen=True)
class Inputs:
    config: dict[str, Any]
    own_files: dict[str, str | None]
    missing: list[dict[str, Any]]


def record(settings: Inputs, context: Context, sources: list[Path], out: Path) -> None:
    found = [read_json(path) for path in sources]
    changes = _git("status", "--porcelain", "--untracked-files=no")
    packages = (each.metadata for each in distributions())
    content = {
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "commit": _git("rev-parse", "HEAD"),
        "uncommitted_changes": None if changes is None else bool(changes),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "datasets": {s["dataset"]: {"file": s["file"], "sha256": s["sha256"]} for s in found},
        "other_inputs": settings.own_files,
        "missing": settings.missing,
        "config": settings.config | {key: getattr(context, key) for key in CONTEXT_KEYS},
        "packages": dict(sorted((str(x["Name"]).lower(), x["Version"]) for x in packages)),
    }
    write_json(out, content)
