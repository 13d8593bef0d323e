"""Noticing Ctrl-C and SIGTERM, so that the run stops and no interrupted job counts as missing."""

import os
import signal
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from types import FrameType
from typing import Any

import psutil

from itemfair._workflow.jobs.job import RUNNER


class Signals:
    """Snakemake's SIGTERM handler takes a lock, which the thread that it interrupts may hold.

    So ours only wakes another thread, which calls Snakemake's and ends this machine's jobs.
    """

    def __init__(self) -> None:
        self.told_to_stop = False
        self._replaced: dict[int, Any] = {}
        self._wake: SimpleQueue[bool] = SimpleQueue()  # a signal handler may safely put into it

    def start(self) -> None:
        self.told_to_stop, self._wake = False, SimpleQueue()
        threading.Thread(target=self._wait, args=[self._wake], daemon=True).start()
        self.listen()

    def listen(self) -> None:
        """Each pass sets Snakemake's handler anew, and learns here of a stop that came before."""
        if threading.current_thread() is not threading.main_thread():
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
        self._wake.put(False)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        self.told_to_stop = True
        if number == signal.SIGTERM:
            self._wake.put(True)
        else:
            self._replaced[number](number, frame)

    def _start_no_more_jobs(self) -> None:
        if handler := self._replaced.get(signal.SIGTERM):
            handler(signal.SIGTERM, None)

    def _wait(self, wake: SimpleQueue[bool]) -> None:
        is_stopping = wake.get()
        if is_stopping:
            self._start_no_more_jobs()
        while is_stopping:  # until the run has ended, because a job may be just starting
            _end_jobs()
            time.sleep(0.2)
            is_stopping = wake.empty() or wake.get()


def _end_jobs() -> None:
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if os.environ[RUNNER] in process.cmdline():
                process.terminate()


SIGNALS = Signals()  # one for all passes, as a process has one handler for a signal
