"""SIGTERM stops a run at once, whatever it is doing, and nothing counts as missing."""

import os
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress

import pytest
from projects import POP, SCORES, wait_for

from itemfair._workflow.records.missing import MissingRecord

PATIENCE = 120  # seconds, where the fault is to wait for ever
ENDLESS_FIT = """
def fit_all(*_):
    import pathlib, time
    pathlib.Path("fitting").touch()
    time.sleep(3600)
"""
WHILE_THE_SCHEDULER_IS_BUSY = """
onstart:
    import signal
    session.start()
    with workflow.scheduler._lock:
        signal.raise_signal(signal.SIGTERM)
"""
IN_ANOTHER_THREAD = """
import signal, threading, time
def signal_this_thread():
    while not Path("fitting").exists():
        time.sleep(0.02)
    time.sleep(1)  # for the main thread to fall asleep
    signal.pthread_kill(threading.get_ident(), signal.SIGTERM)
threading.Thread(target=signal_this_thread, daemon=True).start()
"""
WHILE_A_FURTHER_PASS_IS_PLANNED = """
if "ITEMFAIR_COMMAND" in os.environ:
    import signal
    signal.raise_signal(signal.SIGTERM)
"""


@pytest.fixture
def project(new_project):
    new_project.configure(models=["Pop"])
    new_project.append("Snakefile", '\nPath("pid").write_text(str(os.getpid()))\n')
    return new_project


def terminate(project):
    """Snakemake's process alone, and not its jobs."""
    os.kill(int((project.folder / "pid").read_text()), signal.SIGTERM)


@contextmanager
def stopping(project, missing=(), warm=True):
    """Yields a run, which must have been told to stop by the end of the block."""
    with project.start(SCORES, warm=warm, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
            output = process.communicate(timeout=PATIENCE)[1]
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 1 and "The same command goes on" in output
    assert "Traceback" not in output and "Failed" not in output
    assert [x.what for x in MissingRecord(project.folder / "results/t").read()] == list(missing)
    assert not any(project.folder.glob(".snakemake/locks/*"))
    assert not (project.folder / POP).exists()


def test_while_looking_for_the_data(project):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(PATIENCE)
        entries = {"far": {"url": f"http://127.0.0.1:{silent.getsockname()[1]}/far.csv"}}
        project.configure(datasets=["tiny", "far"], dataset_catalogue=entries, offline=False)
        with stopping(project):
            download, _ = silent.accept()
            terminate(project)
        download.close()


def test_while_a_model_is_fitted(project):
    project.append("src/itemfair/_models/recommenders/pop.py", ENDLESS_FIT)
    with stopping(project, warm=False) as process:
        wait_for((project.folder / "fitting").exists, process)
        terminate(project)


def test_when_the_system_hands_it_to_another_thread(project):
    project.append("src/itemfair/_models/recommenders/pop.py", ENDLESS_FIT)
    project.append("Snakefile", IN_ANOTHER_THREAD)
    with stopping(project):
        pass


@pytest.mark.parametrize("is_fitting", [False, True])
def test_in_a_further_pass(project, is_fitting):
    project.configure(datasets=["tiny", "absent"], dataset_catalogue={"absent": {"path": "x.csv"}})
    project.append("src/itemfair/_models/recommenders/pop.py", ENDLESS_FIT)
    if not is_fitting:
        project.append("Snakefile", WHILE_A_FURTHER_PASS_IS_PLANNED)
    with stopping(project, missing=["the dataset absent"]) as process:
        if is_fitting:
            wait_for((project.folder / "fitting").exists, process)
            terminate(project)
    assert (project.folder / "results/t/tiny/source.json").exists() == is_fitting


def test_while_snakemake_holds_the_lock_that_its_own_handler_takes(project):
    project.append("Snakefile", WHILE_THE_SCHEDULER_IS_BUSY)
    with stopping(project):
        pass
