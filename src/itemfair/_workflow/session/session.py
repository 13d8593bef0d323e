"""One run of the workflow: what happens before its first job, and after its last.

Snakemake runs nothing that depends on a failed job. So where a dataset cannot be had, or a model
has failed, the same command runs once more on the study without them.
"""

import json
import os
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, Any, NoReturn

from itemfair._errors import InputError
from itemfair._workflow.jobs import gpus
from itemfair._workflow.jobs.job import FORCED, RUNNER
from itemfair._workflow.plan.study import Study
from itemfair._workflow.records.missing import Gap, as_variables
from itemfair._workflow.session import locks, messages
from itemfair._workflow.session.engine import Engine
from itemfair._workflow.session.progress import Progress, failure_in

_FINISHED_WITH_GAPS = 3  # a later pass's status, for the pass that started it
_DATA_RULES = ("obtain", "split")
_MODEL_RULES = ("trial", "choose", "shared_search", "train", "solve", "retrain", "external_run")


class Session:
    _owner: IO[str]

    def __init__(self, study: Study, workflow: Any) -> None:
        self.study, self.engine = study, Engine(workflow)
        self._progress = Progress(self.engine, study.names, self._summarise)
        study.context.export()
        os.environ[RUNNER] = str(Path(__file__).parents[1] / "jobs/__main__.py")
        if not self.engine.uses_conda:  # then the jobs run on this Python
            os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.getenv('PATH')}"
        if self.engine.is_main and not study.gaps:
            locks.remove_stale_locks()

    def uses_gpus(self) -> bool:
        """If so, and they are this machine's, each gets one job at a time."""
        device = self.study.context.device
        if device == "cpu" or self.engine.is_cluster or not self.engine.is_main:
            return device.startswith("cuda")
        cards = 1 if ":" in device else max(gpus.cards(), device == "cuda")
        if cards:
            self.engine.limit("gpu", cards)
        return cards > 0

    def start(self) -> None:
        self._owner = locks.claim(self.engine.lock_files())
        os.environ[FORCED] = json.dumps({"run": uuid.uuid4().hex, "names": self.engine.forced()})
        if not self.study.gaps and not self.engine.only_touches and (gaps := self._look_for_data()):
            if self._can_go_on(gaps):
                messages.say(f"{messages.missing(gaps)}\nThe study goes on with the others.\n")
            self._go_on_without(gaps, forced=True)
        if not self.engine.is_cluster:
            # Or short jobs would keep taking single cores, and the long ones start last.
            self.engine.run_first(_DATA_RULES)
        self._progress.start(len(self.engine.unfinished_jobs()))

    def succeed(self) -> None:
        self._progress.stop()
        self._summarise()

    def _summarise(self) -> None:
        """The first pass has the last word."""
        if not self.study.gaps and self.engine.has_job("document"):
            messages.say(messages.summary(self.study))

    def fail(self) -> None:
        self._progress.stop()
        gaps = self._failed()
        if gaps and self.engine.kept_going:
            self._go_on_without(gaps, forced=False)
        for job in self.engine.failed_jobs():
            messages.say(f"\n{failure_in(job.log[0])}\n(from {job.log[0]})")
        messages.say("\nThe study did not finish. The same command goes on where it stopped.")
        sys.exit(1)

    def _look_for_data(self) -> list[Gap]:
        from itemfair._datasets.obtain import source_record

        study, jobs = self.study, self.engine.unfinished_jobs()
        needed = {job.wildcards.dataset for job in jobs if job.rule.name in _DATA_RULES}

        def look(dataset: str) -> Gap | None:
            try:
                context = study.context
                source_record(dataset, study.definition(dataset), context.mirror, context.offline)
            except InputError as error:
                return Gap(dataset, str(error))
            except OSError as error:
                return Gap(dataset, f"Dataset {dataset} cannot be read or saved: {error}.")
            return None

        if datasets := [dataset for dataset in study.datasets if dataset in needed]:
            messages.say(f"Looking for the data: {', '.join(datasets)}")
        with ThreadPoolExecutor() as pool:
            return [gap for gap in pool.map(look, datasets) if gap]

    def _failed(self) -> list[Gap]:
        gaps = {}
        for job in sorted(self.engine.failed_jobs(), key=lambda job: job.log[0]):
            if job.rule.name in _DATA_RULES + _MODEL_RULES:
                given = job.wildcards
                model, seed = self.study.names.get(given.get("model"), ""), given.get("seed")
                cause = f"{failure_in(job.log[0])} See {job.log[0]}."
                gap = Gap(given.dataset, cause, model, seed and int(seed))
                gaps[gap.what] = gap
        main = {(gap.dataset, gap.model) for gap in gaps.values() if gap.seed is None}
        return [x for x in gaps.values() if x.seed is None or (x.dataset, x.model) not in main]

    def _can_go_on(self, gaps: list[Gap]) -> bool:
        """Whether anything is left, and a job that spans the study is waiting for it."""
        spans = any(not job.wildcards and job.output for job in self.engine.unfinished_jobs())
        return spans and bool(self.study.models_without(gaps))

    def _go_on_without(self, gaps: list[Gap], forced: bool) -> NoReturn:
        is_first_pass, status = not self.study.gaps, None
        every = [*self.study.gaps, *gaps]
        if self._can_go_on(gaps):
            status = self.engine.run_again(as_variables(every), forced, self._owner)
        finished = status in (0, _FINISHED_WITH_GAPS)
        if not is_first_pass:
            if not finished:
                messages.say(f"\n{messages.missing(gaps)}")
            sys.exit(_FINISHED_WITH_GAPS if finished else 1)
        if finished and self.engine.has_job("document"):
            messages.say(messages.summary(self.study))
            every = messages.recorded_gaps(self.study) or every
        messages.say(f"\n{messages.missing(every)}\n{messages.RETRY}")
        sys.exit(1)
