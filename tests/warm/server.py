"""Pythons that have imported the large libraries, and fork to run each command that they are sent.

On the tests' small data, Snakemake and its jobs spend most of their time importing. Each command
still gets a process of its own.

Usage: python server.py PID. It prints its address, and goes on in the background until PID ends.
"""

import atexit
import gc
import marshal
import multiprocessing
import os
import runpy
import shutil
import socket
import sys
import tempfile
from contextlib import suppress
from multiprocessing.connection import wait

import psutil
from stages import STAGES, forget_package
from warm_client import UNEDITED

FORK = multiprocessing.get_context("fork")


def prepare(load):
    gc.disable()  # also in the commands, which are short
    load()
    gc.freeze()  # or a library that calls the collector would have a fork copy all this memory
    atexit._clear()  # what the libraries would clean up is the server's, not a command's


def run_as_python(arguments, folder, variables, group, streams):
    """Do what `python -m MODULE ...` or `python -P SCRIPT ...` does."""
    with suppress(PermissionError):  # a cluster's job is in another session
        os.setpgid(0, group)  # so that a signal to the sender's group reaches this process too
    for number, stream in enumerate(streams, start=1):
        os.dup2(stream, number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.path[:0] = filter(None, variables.get("PYTHONPATH", "").split(os.pathsep))
    forget_package(UNEDITED in variables)
    # As in a new process, so that a draw without a seed differs from run to run.
    if "numpy" in sys.modules:
        sys.modules["numpy"].random.seed()
    if "torch" in sys.modules:
        sys.modules["torch"].default_generator.seed()
    flag, *sys.argv = arguments
    try:
        if flag == "-m":
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        else:
            runpy.run_path(sys.argv[0], run_name="__main__")
    finally:
        atexit._run_exitfuncs()


def start_command(sender):
    _, streams, _, _ = socket.recv_fds(sender, 1, 2)
    with sender.makefile("rb") as sent:
        command = marshal.load(sent) | {"streams": streams}
    process = FORK.Process(target=run_as_python, kwargs=command)
    process.start()
    for stream in streams:
        os.close(stream)
    return process


def serve(listener, owner):
    connected, running = set(), {}
    while owner.is_running():
        sentinels = [process.sentinel for process in running.values()]
        ready = wait([listener, *connected, *running, *sentinels], timeout=0.5)
        for sender, process in list(running.items()):
            if sender in ready:  # it has gone
                process.kill()
            if sender in ready or process.sentinel in ready:
                process.join()
                with sender, suppress(ConnectionError):
                    sender.sendall(b"%d\n" % running.pop(sender).exitcode)
        for sender in connected.intersection(ready):
            connected.remove(sender)
            with suppress(EOFError, ConnectionError):  # a test has killed it
                running[sender] = start_command(sender)
        if listener in ready:
            connected.add(listener.accept()[0])


def main(owner):
    folder = tempfile.mkdtemp()  # a socket's path must be short
    listeners = [socket.create_server(f"{folder}/{x}", family=socket.AF_UNIX) for x in STAGES]
    print(folder, flush=True)
    if os.fork():
        return
    os.dup2(2, 1)  # which ends the output that the caller waits for
    for load in STAGES.values():
        listener = listeners.pop(0)
        prepare(load)
        if not listeners or os.fork():
            for other in listeners:  # so that a command is refused if its server has failed
                other.close()
            serve(listener, owner)
            shutil.rmtree(folder, ignore_errors=True)
            os._exit(0)  # torch's finalisers fail without `atexit`


if __name__ == "__main__":
    main(psutil.Process(int(sys.argv[1])))
