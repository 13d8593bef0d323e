"""Which jobs run and which have failed, from the events that Snakemake gives logger plugins.

A plugin would have to be installed and named by each command, API call and importing workflow, so
this is a plain logging handler.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from snakemake_interface_logger_plugins.common import LogEvent

from itemfair._workflow.jobs.logs import JobLog
from itemfair._workflow.session.undocumented import JOBS_BEGIN


@dataclass(frozen=True)
class Job:
    rule: str
    log: JobLog | None  # None for a job of an importing workflow
    started: float = field(default_factory=time.monotonic)


class JobEvents(logging.Handler):
    def __init__(self, results: str) -> None:
        super().__init__()
        self._logs = f"{results}/logs/"
        self.running: dict[int, Job] = {}
        self.failed: dict[int, Job] = {}
        self.done = 0
        self.when_done: Callable[[Job], None] = lambda job: None
        self.when_failed: Callable[[Job], None] = lambda job: None
        self.when_planned: Callable[[int], None] = lambda total: None

    def failed_logs(self) -> list[JobLog]:
        return [job.log for job in self.failed.values() if job.log]

    def own_log(self, record: logging.LogRecord) -> JobLog | None:
        paths = (str(path) for path in getattr(record, "log", []))
        return next((JobLog.at(path) for path in paths if self._logs in path), None)

    def emit(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        event, number = fields.get("event"), fields.get("jobid", fields.get("job_id", -1))
        if event == JOBS_BEGIN:
            self.when_planned(fields.get("stats", {}).get("total", 0))
        elif event == LogEvent.JOB_INFO:
            self.running[number] = Job(fields.get("rule_name", ""), self.own_log(record))
            self.failed.pop(number, None)  # it is being retried
        elif event == LogEvent.JOB_FINISHED:
            self.done += 1
            if job := self.running.pop(number, None):
                self.when_done(job)
        elif event == LogEvent.JOB_ERROR:
            self._fail(number)
        elif event == LogEvent.GROUP_ERROR:
            for member in fields.get("job_error_info", []):
                self._fail(member.get("jobid"))

    def _fail(self, number: int) -> None:
        if job := self.running.pop(number, None):
            self.failed[number] = job
            self.when_failed(job)
