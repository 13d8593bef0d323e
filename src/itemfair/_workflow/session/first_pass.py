"""The pass that the user's command starts: what happens before its first job, and after its last.

Snakemake runs nothing that depends on a failed job. So where a dataset cannot be had, or a model
has failed, that is recorded and this pass fails. Its `onerror` then runs further passes on the
study without it. They call no handler, so a command has one `onstart`, and one ending.
"""

import json
import os
import sys
import uuid
from typing import IO

from snakemake.exceptions import WorkflowError

from itemfair._errors import InputError
from itemfair._workflow.jobs.job import EVERY_RULE, FORCED
from itemfair._workflow.jobs.logs import JobLog
from itemfair._workflow.plan.stored_splits import check_stored_splits
from itemfair._workflow.plan.study import Study
from itemfair._workflow.records.missing import Missing
from itemfair._workflow.session import finding, further_pass, locks, messages
from itemfair._workflow.session.events import JobEvents
from itemfair._workflow.session.progress import Progress
from itemfair._workflow.session.signals import SIGNALS
from itemfair._workflow.session.undocumented import LOGGER, Engine, PlannedJob, Settings


class FirstPass:
    _lock_owner: IO[str]

    def __init__(self, study: Study, engine: Engine) -> None:
        self._study, self._engine, self._command = study, engine, uuid.uuid4().hex
        self._jobs = JobEvents(study.results)
        self._progress = Progress(study, engine, self._jobs, self._say_up_to_date)
        self._runs_no_job = False
        try:
            for warning in check_stored_splits(study):
                messages.say(warning)
        except InputError as error:
            sys.exit(f"Error: {error}")
        locks.remove_stale_locks()
        self._earlier_locks = locks.present()
        if still_missing := study.still_missing():
            messages.say(messages.reminder(still_missing))

    def start(self) -> None:
        planned = self._engine.jobs_to_run()
        self._export_forced(planned)
        SIGNALS.start()
        self._lock_owner = locks.claim(locks.taken_since(self._earlier_locks, self._study.results))
        if not self._engine.only_touches:
            self._look_for_data(planned)
        # Where no further pass can follow, this one goes on as far as it can.
        if SIGNALS.told_to_stop or (self._found() and self._engine.settings()):
            self._runs_no_job = self._engine.start_no_job()
        if not self._runs_no_job:
            LOGGER.addHandler(self._jobs)
            self._progress.start(len(planned))

    def succeed(self) -> None:
        self._progress.stop()
        SIGNALS.finish()
        self._study.record.keep_only(self._study.still_missing())
        self._say_scores()

    def fail(self) -> None:
        self._progress.stop()
        LOGGER.removeHandler(self._jobs)
        lacks_data = self._runs_no_job and not SIGNALS.told_to_stop
        if lacks_data or self._goes_on_after(self._jobs.failed_logs()):
            self._run_further_passes()
        SIGNALS.finish()
        # Snakemake would blame a job. But an importing workflow's handler must run to its end.
        if lacks_data and self._engine.is_main_snakefile(self._study.root / "Snakefile"):
            raise WorkflowError(f"{messages.INCOMPLETE} {messages.missing(self._found())}")

    def _export_forced(self, planned: list[PlannedJob]) -> None:
        """Tell the jobs which of them must take nothing from the store, or from their memo."""
        forces_all, names = self._engine.forced()
        rules = {JobLog.at(job.log).rule for job in planned if job.rule in names}  # if renamed
        forced = [EVERY_RULE] if forces_all else [*map(os.path.relpath, names), *rules]
        os.environ[FORCED] = json.dumps({"run": uuid.uuid4().hex, "names": forced})

    def _look_for_data(self, planned: list[PlannedJob]) -> None:
        found = finding.missing_datasets(self._study, [JobLog.at(job.log) for job in planned])
        if not found or SIGNALS.told_to_stop:
            return
        self._study.record.add(found, self._command)
        settings = self._engine.settings()
        if settings is None or self._for_the_rest(settings):
            messages.say(f"{messages.missing(found)}\nThe study goes on with the others.\n")

    def _found(self) -> list[Missing]:
        return self._study.record.found_by(self._command)

    def _goes_on_after(self, failed: list[JobLog]) -> bool:
        """Record what a pass's failed jobs leave missing. If no pass is to follow, say why."""
        failed = [] if SIGNALS.told_to_stop else failed
        found = finding.missing_after(self._study, failed)
        is_new = bool(set(found) - set(self._found()))
        self._study.record.add(found, self._command)
        if is_new and self._engine.keeps_going:
            return True
        for log in failed:
            messages.say(f"\n{log.failure()}\n(from {log.path})")
        messages.say(f"\n{messages.UNFINISHED}")
        return False

    def _for_the_rest(self, settings: Settings) -> Settings | None:
        """The command, less what is missing. None if nothing of it is left."""
        found = self._found()
        if not self._study.models_without(found):
            return None
        return further_pass.without(settings, lambda x: finding.is_lost(self._study, x, found))

    def _run_further_passes(self) -> None:
        """Until one succeeds, or finds nothing more missing. Only one pass forces any job."""
        settings, forces = self._engine.settings(), self._runs_no_job
        while settings and (rest := self._for_the_rest(settings)):
            if not forces:
                rest = further_pass.unforced(rest)
                os.environ.pop(FORCED, None)
            failed = further_pass.run(self._study, self._engine, rest, self._command)
            if failed is None:
                self._say_scores()
            if failed is None or not self._goes_on_after(failed):
                break
            forces = False
        messages.say(f"\n{messages.missing(self._found())}\n{messages.RETRY}")

    def _say_up_to_date(self) -> None:
        messages.say("Nothing to be done: all is up to date.")
        self._say_scores()

    def _say_scores(self) -> None:
        rules = {JobLog.at(job.log).rule for job in self._engine.all_jobs()}
        if "document" in rules:
            messages.say(messages.summary(self._study, with_pdf="pdf" in rules))
        elif datasets := [x for x in self._study.datasets if f"table_scores_{x}" in rules]:
            messages.say(messages.scores_alone(self._study, datasets))
