"""A fork of a server, which runs a command as a new Python would.

A fork costs more than most jobs do, so one that has done a job may take the same run's next.
"""

import atexit
import logging
import marshal
import multiprocessing
import os
import runpy
import socket
import sys
import warnings
from contextlib import suppress
from pathlib import Path

from stages import forget_package
from warm_client import RUN, UNEDITED, send


def receive(connection):
    """The command that `warm_client.send` has sent, and its two streams."""
    _, streams, _, _ = socket.recv_fds(connection, 1, 2)
    with connection.makefile("rb") as sent:
        return marshal.load(sent), streams


class Fork:
    """`key` is that of the commands which it may run one after another, or None if it runs one."""

    def __init__(self, key, command, streams):
        self.key, (self._channel, theirs) = key, socket.socketpair()
        given = command, streams, theirs if key else None
        self._process = multiprocessing.get_context("fork").Process(target=_work, args=given)
        with theirs:
            self._process.start()
        # One of these is ready when the command has ended.
        self.signs = {self._process.sentinel, self._channel} if key else {self._process.sentinel}

    def take(self, command, streams):
        send(self._channel, command, streams)

    def has_stayed(self):
        """Once its command has ended: whether that succeeded, and it waits for another."""
        with suppress(ConnectionError):  # it was killed before it had read the command
            return bool(self.key and self._channel.recv(1))
        return False

    def is_alive(self):
        return self._process.is_alive()

    def end(self, kill=False):
        """Gives its status."""
        if kill:
            self._process.kill()
        self._process.join()
        self._channel.close()
        return self._process.exitcode


def _work(command, streams, channel):
    with suppress(PermissionError):  # a cluster's job is in another session
        os.setpgid(0, command["group"])  # so that a signal to that group reaches this process too
    sys.path[:0] = filter(None, command["variables"].get("PYTHONPATH", "").split(os.pathsep))
    forget_package(UNEDITED in command["variables"])
    try:
        _run_as_python(command, streams)
        while channel:
            _let_go()
            channel.sendall(b".")
            _run_as_python(*receive(channel))
    finally:
        atexit._run_exitfuncs()


def _run_as_python(command, streams):
    """Do what `python -m MODULE ...` or `python -P SCRIPT ...` does. A failure is raised."""
    for number, stream in enumerate(streams, start=1):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(command["folder"])
    os.environ.clear()
    os.environ.update(command["variables"] | {RUN: str(os.getpid())})
    # As in a new process, so that a draw without a seed differs from run to run.
    if "numpy" in sys.modules:
        sys.modules["numpy"].random.seed()
    if "torch" in sys.modules:
        sys.modules["torch"].default_generator.seed()
    flag, *sys.argv = command["arguments"]
    try:
        with warnings.catch_warnings():  # or each would be shown only to the first command
            if flag == "-m":
                runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
            else:
                runpy.run_path(sys.argv[0], run_name="__main__")
    except SystemExit as leaving:
        if leaving.code:
            raise


def _let_go():
    """Of the last job's log and streams, whose reader waits until nobody holds them."""
    logging.captureWarnings(False)
    for handler in logging.root.handlers[:]:
        logging.root.removeHandler(handler)
        handler.close()
    with Path(os.devnull).open("w") as nowhere:
        for stream in (sys.stdout, sys.stderr):
            stream.flush()
            os.dup2(nowhere.fileno(), stream.fileno())
