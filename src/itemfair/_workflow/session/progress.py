"""Showing the running jobs, in place of Snakemake's own output.

A logger plugin would have to be installed and named on each command line, and would take over dry
runs too. So this filters Snakemake's terminal handler, and its log file still gets everything.
"""

import atexit
import logging
import re
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import Any

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from snakemake.logging import logger

from itemfair._workflow.jobs.job import FAILURE
from itemfair._workflow.session.engine import Engine

_PLAIN_SECONDS = 30
_PREAMBLE = re.compile(r"Config file .* is extended|Assuming unrestricted")
_EPOCH = re.compile(r"Epoch (\d+):.*\(best ([\d.]+) in")
# Snakemake's words on a failed job. The job's own message says more.
_REPEATED = re.compile(r"CalledProcessError|Exiting because a job|Removing output files")


def _tail(log: str) -> str:
    try:
        with Path(log).open("rb") as file:
            file.seek(max(0, file.seek(0, 2) - 8000))
            return file.read().decode(errors="replace")
    except OSError:
        return ""


def failure_in(log: str) -> str:
    _, found, message = _tail(log).rpartition(FAILURE)
    killed = "The job ended without a message, as one does that runs out of memory or time."
    return message.strip() if found else killed


def _since(start: float) -> str:
    return str(timedelta(seconds=int(time.monotonic() - start)))


@dataclass(frozen=True)
class _Job:
    words: list[str]  # its rule, dataset and model
    log: str
    started: float = field(default_factory=time.monotonic)

    def cells(self) -> list[str]:
        epochs = _EPOCH.findall(_tail(self.log))
        training = f"epoch {epochs[-1][0]}, best validation NDCG {epochs[-1][1]}" if epochs else ""
        return [*self.words, training, _since(self.started)]


class Progress:
    def __init__(
        self, engine: Engine, names: dict[str, str], when_idle: Callable[[], None]
    ) -> None:
        self._engine, self._names, self._when_idle = engine, names, when_idle
        self._running: dict[int, _Job] = {}
        self._done, self._total, self._started = 0, 0, time.monotonic()
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._stopped = threading.Event()
        self._live: Live | None = None
        self._is_on = engine.is_main and not engine.wants_own_output
        for handler in logger.handlers:
            if self._is_on and handler.name == "DefaultStreamHandler":
                self._format = handler.format
                handler.addFilter(self._let_through)

    def start(self, total: int) -> None:
        self._total = total
        if self._is_on and self._console.is_interactive:
            self._live = Live(console=self._console, get_renderable=self._view, transient=True)
            self._live.refresh_per_second = 2
            self._live.start()
            atexit.register(self._live.stop)  # or a crash would leave the cursor hidden
        elif self._is_on:
            threading.Thread(target=self._report_now_and_then, daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()
        if self._live:
            self._live.stop()
        if self._is_on:
            self._print(self._count())

    def _print(self, text: str) -> None:
        self._console.print(text, soft_wrap=True)

    def _count(self) -> str:
        return f"{self._done} of {self._total} jobs done in {_since(self._started)}"

    def _view(self) -> Group:
        jobs, total = Table.grid(padding=(0, 2)), Table.grid(padding=(0, 2))
        for job in list(self._running.values()):
            jobs.add_row(*job.cells())
        total.add_row(ProgressBar(self._total, self._done, width=24), self._count())
        return Group(total, jobs)

    def _report_now_and_then(self) -> None:
        while not self._stopped.wait(_PLAIN_SECONDS):
            jobs = [
                " ".join(filter(None, job.cells()[:-1])) for job in list(self._running.values())
            ]
            more = [f"and {len(jobs) - 8} more"] if len(jobs) > 8 else []
            self._print("; ".join([self._count(), *jobs[:8], *more]))

    def _let_through(self, record: Any) -> bool:
        event = str(getattr(record, "event", "") or "").rpartition(".")[2].lower()
        if not self._engine.runs_jobs:
            return event != "workflow_started" and not _PREAMBLE.match(str(record.msg))
        if event == "job_info":
            given = record.wildcards
            model = self._names.get(given.get("model"), "")
            model += f" (seed {given['seed']})" if "seed" in given else ""
            words = [record.rule_name, given.get("dataset", ""), model]
            self._running[record.jobid] = _Job(words, next(iter(record.log), ""))
        elif event == "job_finished":
            self._done += 1
            self._running.pop(record.job_id, None)
        elif event in ("job_error", "group_error"):
            for failed in getattr(record, "job_error_info", None) or [vars(record)]:
                if job := self._running.pop(failed["jobid"], None):
                    what = " ".join(filter(None, job.words))
                    self._print(f"Failed: {what}. {failure_in(job.log)}")
        elif str(record.msg).startswith("Nothing to be done"):  # and Snakemake calls no handler
            self._print("Nothing to be done: all is up to date.")
            self._when_idle()
        elif record.levelno >= logging.WARNING:
            text = self._format(record)
            if not _REPEATED.search(text):
                self._print(text)
        return False
