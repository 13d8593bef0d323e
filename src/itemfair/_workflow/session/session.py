"""What the Snakefile asks about this run of Snakemake, and what its handlers call."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

from itemfair._workflow.jobs import gpus
from itemfair._workflow.jobs.job import RUNNER
from itemfair._workflow.plan.resources import books_gpu
from itemfair._workflow.plan.study import Study
from itemfair._workflow.records.missing import COMMAND
from itemfair._workflow.session.first_pass import FirstPass
from itemfair._workflow.session.undocumented import Engine


class Session:
    """The Snakefile is also read by each further pass and by a cluster's jobs, which only ask."""

    def __init__(self, study: Study, workflow: Any) -> None:
        self._study, self._workflow, self._engine = study, workflow, Engine(workflow)
        self.job_resources = self._engine.job_resources
        study.context.export()
        os.environ[RUNNER] = str(Path(__file__).parents[1] / "jobs/__main__.py")
        if not self._engine.uses_conda:  # then the jobs run on this Python
            os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.getenv('PATH')}"
        if self._engine.is_main:
            self._give_each_gpu_one_job()
        is_first = self._engine.is_main and COMMAND not in os.environ
        self._first_pass = FirstPass(study, self._engine) if is_first else None

    def local_cores(self) -> int | None:
        """None on a cluster. Ask only once the Snakefile has been read."""
        with suppress(WorkflowError):  # no --cores was given
            return None if self._engine.is_cluster else int(self._workflow.cores)
        return None

    def hides_gpus(self, resources: Any) -> bool:
        """On a cluster's node, `auto` must not take a card that the job has not booked."""
        is_on_a_node = not self._engine.is_main
        return is_on_a_node and self._study.context.device == "auto" and not books_gpu(resources)

    def _give_each_gpu_one_job(self) -> None:
        device = self._study.context.device
        if device == "cpu" or self._engine.user_limits("gpu"):
            return
        cards = 1 if device.startswith("cuda:") else gpus.cards()
        if cards or device == "cuda":
            self._engine.limit("local_gpu", max(cards, 1))

    def start(self) -> None:
        if self._first_pass:
            self._first_pass.start()

    def succeed(self) -> None:
        if self._first_pass:
            self._first_pass.succeed()

    def fail(self) -> None:
        if self._first_pass:
            self._first_pass.fail()
