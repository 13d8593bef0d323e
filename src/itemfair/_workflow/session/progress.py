"""Showing the running jobs in place of Snakemake's own output, which its log file still gets."""

import atexit
import logging
import re
import sys
import threading
import time
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from snakemake_interface_logger_plugins.common import LogEvent

from itemfair._workflow.plan.study import Study
from itemfair._workflow.session import undocumented
from itemfair._workflow.session.events import Job, JobEvents
from itemfair._workflow.session.messages import INCOMPLETE, warnings_in
from itemfair._workflow.session.signals import SIGNALS
from itemfair._workflow.session.undocumented import Engine

_PLAIN_SECONDS = 30
_MOST_JOBS_ON_A_LINE = 8
_EPOCH = re.compile(r"Epoch (\d+):.*\(best ([\d.]+) in")


def _since(start: float) -> str:
    return str(timedelta(seconds=int(time.monotonic() - start)))


def _training(job: Job) -> str:
    epochs = _EPOCH.findall(job.log.tail()) if job.log else []
    return f"epoch {epochs[-1][0]}, best validation NDCG {epochs[-1][1]}" if epochs else ""


def _terminal_handler() -> logging.Handler | None:
    terminal = (sys.stderr, sys.stdout)
    handlers = undocumented.LOGGER.handlers
    return next((each for each in handlers if getattr(each, "stream", None) in terminal), None)


class Progress:
    def __init__(
        self, study: Study, engine: Engine, jobs: JobEvents, when_up_to_date: Callable[[], None]
    ) -> None:
        self._study, self._engine, self._jobs = study, engine, jobs
        self._when_up_to_date = when_up_to_date
        self._is_incomplete = bool(study.still_missing())
        self._total, self._started = 0, time.monotonic()
        self._has_begun = False
        self._stopped = threading.Event()
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._live: Live | None = None
        # Snakemake's handler that this display stands in for. None while the display is off.
        self._terminal = None if engine.wants_own_output else _terminal_handler()
        if self._terminal:
            self._terminal.addFilter(self._let_through)

    def start(self, total: int) -> None:
        self._total, self._has_begun = total, True
        self._jobs.when_done = self._warn_of_split
        if not self._terminal:
            return
        self._jobs.when_failed = self._report_failure
        if self._console.is_interactive:
            self._live = Live(console=self._console, get_renderable=self._view, transient=True)
            self._live.refresh_per_second = 2
            self._live.start()
            atexit.register(self._live.stop)  # or a crash would leave the cursor hidden
        else:
            threading.Thread(target=self._report_now_and_then, daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()
        if self._live:
            self._live.stop()
        if self._terminal and self._has_begun:
            self._print(self._count())

    def _print(self, text: str) -> None:
        self._console.print(text, soft_wrap=True)

    def _count(self) -> str:
        total = f" of {self._total}" if self._total else ""
        return f"{self._jobs.done}{total} jobs done in {_since(self._started)}"

    def _words(self, job: Job) -> list[str]:
        """Its rule, dataset and model."""
        if job.log is None:
            return [job.rule, "", ""]
        seed = f" (seed {job.log.seed})" if job.log.seed else ""
        return [job.log.rule, job.log.dataset, self._study.names.get(job.log.model, "") + seed]

    def _view(self) -> Group:
        jobs, total = Table.grid(padding=(0, 2)), Table.grid(padding=(0, 2))
        for job in list(self._jobs.running.values()):
            jobs.add_row(*self._words(job), _training(job), _since(job.started))
        total.add_row(ProgressBar(self._total or None, self._jobs.done, width=24), self._count())
        return Group(total, jobs)

    def _report_now_and_then(self) -> None:
        while not self._stopped.wait(_PLAIN_SECONDS):
            running = list(self._jobs.running.values())
            shown = running[:_MOST_JOBS_ON_A_LINE]
            parts = [" ".join(filter(None, [*self._words(job), _training(job)])) for job in shown]
            if len(running) > len(shown):
                parts.append(f"and {len(running) - len(shown)} more")
            self._print("; ".join([self._count(), *parts]))

    def _warn_of_split(self, job: Job) -> None:
        """At once, because hours of training may follow."""
        if job.log and job.log.rule == "split":
            part = Path(self._study.results, job.log.dataset, "parts/split.json")
            for warning in warnings_in([part] if part.is_file() else [], {}):
                self._print(warning)

    def _report_failure(self, job: Job) -> None:
        if job.log and not SIGNALS.told_to_stop:
            self._print(f"Failed: {' '.join(filter(None, self._words(job)))}. {job.log.failure()}")

    def _let_through(self, record: logging.LogRecord) -> bool:
        if self._terminal is None:
            return True
        event, text = getattr(record, "event", None), str(record.msg)
        if self._is_incomplete and text.startswith(undocumented.NO_METADATA):
            return False  # --report says so of every file that is missing
        if not (self._engine.runs_jobs or self._has_begun):
            return event != LogEvent.WORKFLOW_STARTED and not undocumented.PREAMBLE.match(text)
        if event == LogEvent.JOB_INFO and not self._has_begun:
            self._terminal = None  # no handler was called: --no-hooks, or an importing workflow
            return True
        if text.startswith(undocumented.NOTHING_TO_DO):  # and Snakemake calls no handler
            self._when_up_to_date()
        elif self._adds_something(record):
            self._print(self._terminal.format(record))
        return False

    def _adds_something(self, record: logging.LogRecord) -> bool:
        """Warnings and errors, but not those on a job of ours, whose own message says more."""
        event = getattr(record, "event", None)
        if record.levelno < logging.WARNING or event == LogEvent.GROUP_ERROR:
            return False
        if event == LogEvent.JOB_ERROR:
            return self._jobs.own_log(record) is None
        is_notice = undocumented.FAILURE_NOTICE.search(record.getMessage())
        return not is_notice and INCOMPLETE not in record.getMessage()
