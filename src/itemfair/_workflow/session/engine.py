"""The one place that reaches into Snakemake, beyond what a Snakefile is offered."""

import inspect
import os
import signal
import subprocess
import sys
from collections.abc import Collection
from pathlib import Path
from typing import IO, Any

from snakemake.api import DAGApi

# The command line again. The first pass holds the lock, and has done all that was forced.
_AGAIN = """
import contextlib, io, sys
from snakemake import cli
with contextlib.redirect_stderr(io.StringIO()):
    parser, args = cli.parse_args(sys.argv[2:])
args.nolock = True
if sys.argv[1] == "unforced":
    args.force, args.forceall, args.forcerun = False, False, set()
sys.argv[:2] = ["snakemake"]
try:
    sys.exit(not cli.args_to_api(args, parser))
except Exception as error:
    cli.print_exception(error)
    sys.exit(1)
"""


class Engine:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_main: bool = workflow.is_main_process
        self.is_cluster: bool = workflow.nodes is not None
        self.local_cores = None if self.is_cluster else workflow.global_resources["_cores"].value
        methods = workflow.deployment_settings.deployment_method
        self.uses_conda = any(method.name == "CONDA" for method in methods)
        output = workflow.output_settings
        self.wants_own_output = bool(
            output.verbose or output.printshellcmds or output.quiet or output.log_handler_settings
        )

    @property
    def runs_jobs(self) -> bool:
        """With the Snakefile's handlers. It is known only once that has been read."""
        workflow = self._workflow
        if workflow.executor_plugin is None:
            return False
        return not (workflow.dryrun or workflow.execution_settings.no_hooks)

    @property
    def only_touches(self) -> bool:
        return bool(self._workflow.touch)

    @property
    def kept_going(self) -> bool:
        """Whether every job that could run has run: none was left out by a stop or a Ctrl-C."""
        scheduler = self._workflow.scheduler
        is_stopped = scheduler.running or scheduler._user_kill or self._workflow.dag.ready_jobs
        return bool(scheduler.keepgoing and not is_stopped)

    def failed_jobs(self) -> list[Any]:
        failed = self._workflow.scheduler.failed
        return [job for each in failed for job in (each.jobs if each.is_group() else [each])]

    def limit(self, resource: str, amount: int) -> None:
        """Unless the user has set a limit."""
        if resource not in self._workflow.global_resources.keys():  # noqa: SIM118
            self._workflow.register_resource(resource, amount)

    def run_first(self, first: Collection[str]) -> None:
        """Start no other job while one of these rules is running or ready."""
        scheduler = self._workflow.scheduler
        select = scheduler._job_selector

        def selector(ready: Any, *others: Any) -> Any:
            if any(job.name in first for job in (*ready, *scheduler.running)):
                ready = [job for job in ready if job.name in first]
            return select(ready, *others) if ready else []

        scheduler._job_selector = selector

    def unfinished_jobs(self) -> list[Any]:
        return list(self._workflow.dag.needrun_jobs())

    def has_job(self, rule: str) -> bool:
        return any(job.rule.name == rule for job in self._workflow.dag.jobs)

    def lock_files(self) -> list[Path]:
        return [Path(x) for x in getattr(self._workflow.persistence, "_lockfile", {}).values()]

    def forced(self) -> list[str]:
        """The rules and files that the user forced. Snakemake's list has unfinished jobs too."""
        asked = self._workflow.dag_settings
        if asked.forceall:
            return [rule.name for rule in self._workflow.rules]
        names = [*asked.forcerun, *(asked.targets if asked.forcetargets else [])]
        return [os.path.relpath(name) for name in names]

    def run_again(self, variables: dict[str, str], forced: bool, owner: IO[str]) -> int | None:
        """Run the user's command in a new process, and return its status. None if there is none."""
        frames = [each.frame for each in inspect.stack(0)]
        if not any(frame.f_code.co_name == "args_to_api" for frame in frames):
            return None
        api = next(x for f in frames if isinstance(x := f.f_locals.get("self"), DAGApi))
        with subprocess.Popen(
            [sys.executable, "-c", _AGAIN, "forced" if forced else "unforced", *sys.argv[1:]],
            cwd=api.workflow_api._workdir_handler.olddir,
            env=os.environ | variables,
            pass_fds=[owner.fileno()],  # the lock's owner lives as long as either process
        ) as child:
            signal.signal(signal.SIGINT, lambda *_: None)  # a Ctrl-C reaches the child as well
            signal.signal(signal.SIGTERM, lambda *_: child.terminate())
        return child.returncode
