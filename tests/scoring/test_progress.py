"""The line of progress: on a terminal after a while, and nowhere else."""

import sys

import pytest
from support import ROOT

from itemfair import _progress as progress

RUNS = [ROOT / f"examples/{name}.csv" for name in ("personal", "popular")]
COMMANDS = {
    "compare": [*RUNS, "--n-items", 30, "--permutations", 20],
    "frontier": ["--test", ROOT / "examples/test.csv", "--n-items", 30, "-k", 5, "--points", 3],
    "rerank": [RUNS[0], "-k", 2, "--strength", 0.5],
}


@pytest.mark.parametrize("command", COMMANDS)
def test_only_slow_work_on_a_terminal_shows_progress(command, cli, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    piped = cli(command, *COMMANDS[command])
    assert piped[0] == 0 and "\r" not in piped[2]

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, output, errors = cli(command, *COMMANDS[command])
    *lines, erased, notes = errors.split("\r")
    assert lines[1].startswith(f"{command}: ") and erased.isspace()
    assert (output, notes) == piped[1:]

    monkeypatch.setattr(progress, "QUIET_SECONDS", 3600)
    assert cli(command, *COMMANDS[command]) == piped
