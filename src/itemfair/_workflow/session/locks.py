"""Removing the locks of a Snakemake that was killed. Its own do not say who holds them."""

import json
import os
import socket
import uuid
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

from itemfair._files.writing import locking
from itemfair._workflow.session.undocumented import LOCKS

OWNERS = Path(".snakemake/itemfair")
_LOCAL_DISKS = ("apfs", "btrfs", "ext", "f2fs", "hfs", "overlay", "tmpfs", "xfs", "zfs")


def _identity(lock: Path) -> str:
    return f"{lock.name} {lock.stat().st_mtime_ns}"


def present() -> set[str]:
    found = set()
    for lock in LOCKS.glob("*.lock"):
        with suppress(FileNotFoundError):
            found.add(_identity(lock))
    return found


def taken_since(earlier: set[str], results: str) -> list[Path]:
    """The new locks on a study's files. They may include those of a run that starts just now."""
    found = []
    for lock in LOCKS.glob("*.lock"):
        with suppress(FileNotFoundError):
            if _identity(lock) not in earlier and f"{results}/".encode() in lock.read_bytes():
                found.append(lock)
    return found


def claim(locks: list[Path]) -> IO[str]:
    """Record this process as their owner. The kernel holds the record's own lock until it ends."""
    OWNERS.mkdir(parents=True, exist_ok=True)
    record = (OWNERS / f"{uuid.uuid4().hex}.json").open("w", encoding="utf-8")
    if locking.lock(record) == "held":  # or else nothing can be proved, so nothing is recorded
        with suppress(OSError):  # a lock of another run, which has ended since
            json.dump({"host": socket.gethostname(), "locks": list(map(_identity, locks))}, record)
            record.flush()
            os.fsync(record)
    return record


def _owners() -> dict[str, bool]:
    """Whether all owners of each recorded lock are provably gone. Their records are removed."""
    gone: dict[str, bool] = {}
    for path in OWNERS.glob("*.json"):
        with suppress(OSError, ValueError), path.open("r+", encoding="utf-8") as record:
            owner = json.load(record)
            is_here = owner["host"] == socket.gethostname()
            has_ended = is_here and locking.lock(record, wait=False) == "held"
            for lock in owner["locks"]:
                gone[lock] = has_ended and gone.get(lock, True)
            if has_ended:
                path.unlink()
    return gone


def _nobody_else_runs_here() -> bool:
    """Provable only on a disk that no other machine shares."""
    here = Path.cwd()
    mounts = [x for x in psutil.disk_partitions(all=True) if here.is_relative_to(x.mountpoint)]
    mounts.sort(key=lambda mount: len(mount.mountpoint))
    if not mounts or not mounts[-1].fstype.startswith(_LOCAL_DISKS):
        return False
    for process in psutil.process_iter(["cmdline", "cwd", "name"]):
        words = " ".join(process.info["cmdline"] or [])
        is_python = (process.info["name"] or "").lower().startswith(("python", "snakemake"))
        is_here = process.info["cwd"] in (str(here), None)  # another user's is not known
        if process.pid != os.getpid() and is_python and is_here and "snakemake" in words:
            return False
    return True


def remove_stale_locks() -> None:
    gone = _owners()
    for lock in LOCKS.glob("*.lock"):
        with suppress(FileNotFoundError):
            known = gone.get(_identity(lock))
            if known or (known is None and _nobody_else_runs_here()):
                lock.unlink()
