"""The one file lock."""

import errno
import fcntl
import subprocess
import sys

from itemfair._files.writing.locking import lock

HOLDER = "import fcntl, sys; fcntl.flock(f := open(sys.argv[1]), fcntl.LOCK_EX); print(); input()"


def test_a_lock_lasts_until_its_file_is_closed_and_only_a_wait_is_announced(tmp_path):
    told = []
    with (tmp_path / "x").open("a") as first, (tmp_path / "x").open("a") as second:
        assert lock(first, before_waiting=lambda: told.append("first")) == "held"
        assert lock(second, wait=False, before_waiting=lambda: told.append("second")) == "busy"
        assert told == []
        assert lock(second, before_waiting=first.close) == "held" and first.closed


def test_a_kill_ends_the_wait(tmp_path):
    with (tmp_path / "x").open("a") as file:
        command, pipe = [sys.executable, "-uc", HOLDER, file.name], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe) as holder:
            holder.stdout.readline()
            assert lock(file, before_waiting=holder.kill) == "held"
    assert holder.returncode == -9


def test_a_file_system_without_locks_holds_up_nobody(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with (tmp_path / "x").open("a") as file:
        assert lock(file) == lock(file, wait=False) == "unsupported"
