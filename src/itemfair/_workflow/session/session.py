"""One run of the workflow: what happens before its first job, and after its last.

Snakemake runs nothing that depends on a failed job. So where a dataset cannot be had, or a model
has failed, that is recorded, and the command gets a further pass on the study without it.
"""

import json
import os
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from snakemake.exceptions import WorkflowError

from itemfair._errors import InputError
from itemfair._workflow.jobs import gpus
from itemfair._workflow.jobs.job import FORCED, RUNNER
from itemfair._workflow.jobs.logs import JobLog
from itemfair._workflow.plan.stored_splits import check_stored_splits
from itemfair._workflow.plan.study import Study
from itemfair._workflow.records.missing import COMMAND, Missing
from itemfair._workflow.session import finding, locks, messages, passes
from itemfair._workflow.session.events import JobEvents
from itemfair._workflow.session.progress import Progress
from itemfair._workflow.session.signals import SIGNALS
from itemfair._workflow.session.undocumented import LOGGER, Engine, PlannedJob, Settings


class Session:
    _lock_owner: IO[str]

    def __init__(self, study: Study, workflow: Any) -> None:
        self._study, self._workflow, self._engine = study, workflow, Engine(workflow)
        self._is_first_pass = COMMAND not in os.environ
        self._command = os.getenv(COMMAND) or uuid.uuid4().hex
        self._jobs = JobEvents(study.results)
        self._progress = Progress(study, self._engine, self._jobs, self._say_up_to_date)
        study.context.export()
        os.environ[RUNNER] = str(Path(__file__).parents[1] / "jobs/__main__.py")
        if not self._engine.uses_conda:  # then the jobs run on this Python
            os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.getenv('PATH')}"
        if not self._engine.is_main:
            return
        self._give_each_gpu_one_job()
        if self._is_first_pass:
            self._protect_stored_splits()
            locks.remove_stale_locks()
            self._earlier_locks = locks.present()
            if still_missing := study.still_missing():
                messages.say(messages.reminder(still_missing))

    def local_cores(self) -> int | None:
        """None on a cluster. Ask only once the Snakefile has been read."""
        with suppress(WorkflowError):  # no --cores was given
            return None if self._engine.is_cluster else int(self._workflow.cores)
        return None

    def hides_gpus(self, resources: Any) -> bool:
        """On a cluster's node, `auto` must not take a card that the job has not booked."""
        if self._engine.is_main or self._study.context.device != "auto":
            return False
        by_name = any("gpu" in str(resources.get(key, "")) for key in ("gres", "slurm_extra"))
        return not (resources.get("gpu") or by_name)

    def _protect_stored_splits(self) -> None:
        try:
            for warning in check_stored_splits(self._study):
                messages.say(warning)
        except InputError as error:
            sys.exit(f"Error: {error}")

    def _give_each_gpu_one_job(self) -> None:
        device = self._study.context.device
        if device == "cpu" or self._engine.user_limits("gpu"):
            return
        cards = 1 if device.startswith("cuda:") else gpus.cards()
        if cards or device == "cuda":
            self._engine.limit("local_gpu", max(cards, 1))

    def start(self) -> None:
        planned = self._engine.jobs_to_run()
        self._export_forced(planned or [])
        if self._is_first_pass:
            SIGNALS.start()
            own_locks = locks.taken_since(self._earlier_locks, self._study.results)
            self._lock_owner = locks.claim(own_locks)
            if not self._engine.only_touches:
                self._look_for_data(planned or [])
        else:
            SIGNALS.listen()
        if SIGNALS.told_to_stop:
            self._finish_unfinished()
            raise WorkflowError(messages.INCOMPLETE)
        LOGGER.addHandler(self._jobs)
        self._progress.start(len(planned or []))

    def succeed(self) -> None:
        self._progress.stop()
        if self._is_first_pass:
            SIGNALS.finish()
            self._study.record.keep_only(self._study.still_missing())
            self._say_scores()

    def fail(self) -> None:
        self._progress.stop()
        LOGGER.removeHandler(self._jobs)
        failed = [] if SIGNALS.told_to_stop else list(self._jobs.failed.values())
        logs = [job.log for job in failed if job.log]
        found = finding.missing_after(self._study, logs)
        self._study.record.add(found, self._command)
        if found and self._engine.keeps_going:
            if self._is_first_pass:
                self._go_on_without(self._engine.settings(), force=False)
            return
        for log in logs:
            messages.say(f"\n{log.failure()}\n(from {log.path})")
        self._finish_unfinished()

    def _export_forced(self, planned: list[PlannedJob]) -> None:
        """Tell the jobs which of them must not take their fit from the store."""
        forces_all, names = self._engine.forced()
        rules = {JobLog.at(job.log).rule for job in planned if job.rule in names}  # if renamed
        forced = finding.MODEL_RULES if forces_all else [*map(os.path.relpath, names), *rules]
        os.environ[FORCED] = json.dumps({"run": uuid.uuid4().hex, "names": forced})

    def _look_for_data(self, planned: list[PlannedJob]) -> None:
        found = finding.missing_datasets(self._study, [JobLog.at(job.log) for job in planned])
        if not found or SIGNALS.told_to_stop:
            return
        self._study.record.add(found, self._command)
        settings = self._engine.settings()
        if settings is None or self._for_the_rest(settings):
            messages.say(f"{messages.missing(found)}\nThe study goes on with the others.\n")
        if settings:  # or else this pass goes on, as far as it can
            self._go_on_without(settings, force=True)
            raise WorkflowError(f"{messages.INCOMPLETE} {messages.missing(found)}")

    def _found(self) -> list[Missing]:
        return self._study.record.found_by(self._command)

    def _for_the_rest(self, settings: Settings) -> Settings | None:
        """The command, less what is missing. None if nothing of it is left."""
        found = self._found()
        if not self._study.models_without(found):
            return None
        return passes.with_targets(settings, lambda x: not finding.is_lost(self._study, x, found))

    def _go_on_without(self, settings: Settings | None, force: bool) -> None:
        """Run further passes, until one succeeds or finds nothing more missing."""
        succeeded = False
        if settings and not force:
            settings = passes.unforced(settings)
        while settings and (rest := self._for_the_rest(settings)):
            known = self._found()
            with suppress(KeyboardInterrupt):
                succeeded = passes.run(rest, self._command)
            SIGNALS.listen()
            if self._found() == known or not self._engine.keeps_going or SIGNALS.told_to_stop:
                break
            settings = passes.unforced(settings)
        SIGNALS.finish()
        if succeeded:
            self._say_scores()
        messages.say(f"\n{messages.missing(self._found())}\n{messages.RETRY}")

    def _finish_unfinished(self) -> None:
        messages.say(f"\n{messages.UNFINISHED}")
        if self._is_first_pass:
            SIGNALS.finish()

    def _say_up_to_date(self) -> None:
        if self._is_first_pass:
            messages.say("Nothing to be done: all is up to date.")
            self._say_scores()

    def _say_scores(self) -> None:
        rules = {JobLog.at(job.log).rule for job in self._engine.all_jobs()}
        if "document" in rules:
            messages.say(messages.summary(self._study, with_pdf="pdf" in rules))
