"""Noticing Ctrl-C and SIGTERM, so that the run stops and no interrupted job counts as missing."""

import os
import signal
import socket
import threading
from contextlib import ExitStack, suppress
from types import FrameType
from typing import Any

import psutil

from itemfair._workflow.jobs.job import RUNNER


class Signals:
    """Snakemake's SIGTERM handler takes a lock, which the thread that it interrupts may hold.

    So another thread calls it, and ends this machine's jobs. Python's wake-up descriptor tells that
    thread. A handler could not: it runs only in the main thread, which sleeps while jobs run.
    """

    def __init__(self) -> None:
        self.told_to_stop = False
        self._replaced: dict[int, Any] = {}
        self._waking = ExitStack()

    def start(self) -> None:
        self.told_to_stop = False
        if not _can_handle_signals():
            return
        sent, received = socket.socketpair()
        self._waking.enter_context(sent).setblocking(False)
        earlier = signal.set_wakeup_fd(sent.fileno())
        self._waking.callback(signal.set_wakeup_fd, earlier)
        threading.Thread(target=self._wait, args=[received], daemon=True).start()
        self.listen()

    def listen(self) -> None:
        """Each pass sets Snakemake's handler anew, and learns here of a stop that came before."""
        if not _can_handle_signals():
            return
        for number in (signal.SIGINT, signal.SIGTERM):
            current = signal.getsignal(number)
            if callable(current) and current != self._handle:
                self._replaced[number] = current
                signal.signal(number, self._handle)
        if self.told_to_stop:
            self._start_no_more_jobs()

    def finish(self) -> None:
        for number, handler in self._replaced.items():
            signal.signal(number, handler)
        self._replaced = {}
        self._waking.close()

    def _handle(self, number: int, frame: FrameType | None) -> None:
        self.told_to_stop = True
        if number != signal.SIGTERM:
            self._replaced[number](number, frame)

    def _start_no_more_jobs(self) -> None:
        if handler := self._replaced.get(signal.SIGTERM):
            handler(signal.SIGTERM, None)

    def _wait(self, received: socket.socket) -> None:
        """Each signal arrives as a byte, and the run's end as none."""
        with received:
            while (number := received.recv(1)) != bytes([signal.SIGTERM]):
                if not number:
                    return
            self.told_to_stop = True
            self._start_no_more_jobs()
            received.settimeout(0.2)
            while number:  # until the run has ended, because a job may be just starting
                _end_jobs()
                with suppress(TimeoutError):
                    number = received.recv(1)


def _can_handle_signals() -> bool:
    return threading.current_thread() is threading.main_thread()


def _end_jobs() -> None:
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if os.environ[RUNNER] in process.cmdline():
                process.terminate()


SIGNALS = Signals()  # one for all passes, as a process has one handler for a signal
