"""Record what a run was made from."""

import platform
import subprocess
from datetime import UTC, datetime
from importlib.metadata import distributions

from itemfair._files.atomic import read_json, write_json
from itemfair._jobs.job import Job
from itemfair._study.code import SOURCE


def _git(*arguments: str) -> str | None:
    """None for a copy that is no git checkout."""
    if not (SOURCE.parent / ".git").exists():
        return None
    try:
        done = subprocess.run(["git", *arguments], cwd=SOURCE, capture_output=True, text=True)
    except OSError:
        return None
    return done.stdout.strip() if done.returncode == 0 else None


def run(job: Job) -> None:
    sources = [read_json(path) for path in job.paths["sources"]]
    changes = _git("status", "--porcelain", "--untracked-files=no")
    record = {
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "commit": _git("rev-parse", "HEAD"),
        "uncommitted_changes": None if changes is None else bool(changes),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "datasets": {s["dataset"]: {"file": s["file"], "sha256": s["sha256"]} for s in sources},
        "other_inputs": job["inputs"],
        "config": job["config"] | job.context,
        "packages": dict(sorted((str(d.name).lower(), d.version) for d in distributions())),
    }
    write_json(job.path("out"), record)
