"""All that the workflow uses of Snakemake and that its manual does not promise.

The attributes hold documented objects: the API's settings, and the plugin interfaces' executor, DAG
and jobs. Only their names on `workflow` are not promised, so each use says what is lost without it.
"""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

# Without it there is no progress display, and a failed model leaves the summaries unmade.
LOGGER = logging.getLogger("snakemake.logging")
# It comes where `onstart` would. If not, Snakemake's own output and SIGTERM serve a further pass.
JOBS_BEGIN = LogEvent.RUN_INFO
# If they move, a killed run needs --unlock.
LOCKS = Path(".snakemake/locks")
# If they are reworded, a few lines more or fewer are shown.
NOTHING_TO_DO = "Nothing to be done"
PREAMBLE = re.compile(r"Config file .* is extended|Assuming unrestricted")
NO_METADATA = "Missing metadata for file"
FAILURE_NOTICE = re.compile(
    r"CalledProcessError|Exiting because a job|Removing output files|At least one job did not"
)

# The keywords of the API's two calls. `workflow` keeps each under the same name.
_WORKFLOW = ("resource", "config", "storage", "workflow", "deployment", "storage_provider")
_EXECUTION = ("execution", "remote_execution", "scheduling", "group", "executor")


@dataclass(frozen=True)
class Settings:
    """All that a command told Snakemake."""

    snakefile: Path
    executor: str
    output: Any
    dag: Any
    workflow: dict[str, Any]
    execution: dict[str, Any]


@dataclass(frozen=True)
class PlannedJob:
    rule: str
    log: str  # empty if it has none


class Engine:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    def _get(self, name: str, fallback: Any = None) -> Any:
        """An attribute of `workflow`. The name may have dots."""
        try:
            return attrgetter(name)(self._workflow)
        except AttributeError:
            return fallback

    @property
    def is_main(self) -> bool:
        """False inside a cluster's job. If unknown, such a job plans as on a single machine."""
        return bool(self._get("workflow_settings.exec_mode.name", "DEFAULT") == "DEFAULT")

    @property
    def is_dry_run(self) -> bool:
        return bool(self._get("executor_plugin.common_settings.dryrun_exec"))

    @property
    def runs_jobs(self) -> bool:
        """Known only once the Snakefile has been read. If unknown, Snakemake's preamble shows."""
        return self._get("executor_plugin") is not None and not self.is_dry_run

    @property
    def only_touches(self) -> bool:
        """If unknown, --touch looks for the data too."""
        return bool(self._get("executor_plugin.common_settings.touch_exec"))

    @property
    def is_cluster(self) -> bool:
        """Known only once the Snakefile has been read. If unknown, jobs are planned as local."""
        if not self.is_main:
            return True
        if self.is_dry_run:  # it hides the executor, but only a cluster has a use for both limits
            limits = ("resource_settings.nodes", "resource_settings.local_cores")
            return all(map(self._get, limits))
        return bool(self._get("executor_plugin.common_settings.non_local_exec"))

    @property
    def uses_conda(self) -> bool:
        """If unknown, Snakemake's own Python comes first on the jobs' PATH."""
        return any(
            x.name == "CONDA" for x in self._get("deployment_settings.deployment_method", [])
        )

    @property
    def wants_own_output(self) -> bool:
        """If unknown, Snakemake's own output is shown."""
        options = ("verbose", "printshellcmds", "quiet", "log_handler_settings")
        return any(self._get(f"output_settings.{option}", True) for option in options)

    @property
    def keeps_going(self) -> bool:
        """If unknown, a failed model leaves the summaries unmade."""
        return bool(self._get("execution_settings.keep_going"))

    def user_limits(self, resource: str) -> bool:
        """If unknown, the workflow's own limit holds as well."""
        return resource in self._get("resource_settings.resources.keys", tuple)()

    def limit(self, resource: str, amount: int) -> None:
        """Without it, jobs share a GPU."""
        with suppress(AttributeError):
            self._workflow.register_resource(resource, amount)

    def job_resources(self, rule: str, wildcards: Any, input: Any, attempt: int) -> Any:
        """But for memory and runtime. If unknown, a GPU that is booked by hand gets no memory."""
        try:
            expand = self._workflow.get_rule(rule).expand_resources
            return expand(wildcards, input, attempt, skip_evaluation={"mem_mb", "runtime"})
        except (AttributeError, TypeError):
            return {}

    def start_no_job(self) -> bool:
        """Make this pass fail at once. If it cannot, a missing dataset's job fails in its turn."""
        if stop := self._get("scheduler.exit_gracefully"):
            stop()
        return bool(stop)

    def is_main_snakefile(self, path: Path) -> bool:
        """If unknown, Snakemake's own error ends a run that lacks a dataset."""
        return Path(self._get("main_snakefile", "")).resolve() == path.resolve()

    def forced(self) -> tuple[bool, list[str]]:
        """Whether all is forced, and which rules and files. If unknown, stored fits are used."""
        names = [*self._get("dag_settings.forcerun", [])]
        if self._get("dag_settings.forcetargets"):
            names += self._get("dag_settings.targets", [])
        return bool(self._get("dag_settings.forceall")), names

    def settings(self) -> Settings | None:
        """If unknown, there is no further pass: with something missing, no summary is made."""
        workflow = self._workflow
        try:
            return Settings(
                Path(workflow.main_snakefile),
                workflow.executor_plugin.name,
                workflow.output_settings,
                workflow.dag_settings,
                {f"{x}_settings": getattr(workflow, f"{x}_settings") for x in _WORKFLOW},
                {f"{x}_settings": getattr(workflow, f"{x}_settings") for x in _EXECUTION},
            )
        except AttributeError:
            return None

    def jobs_to_run(self) -> list[PlannedJob]:
        """If unknown, a missing dataset is noticed only when its job fails."""
        try:
            return list(map(_planned, self._workflow.dag.needrun_jobs()))
        except AttributeError:
            return []

    def all_jobs(self) -> list[PlannedJob]:
        """Those that are up to date too. If unknown, the run does not end with the scores."""
        try:
            return list(map(_planned, self._workflow.dag.jobs))
        except AttributeError:
            return []


def _planned(job: Any) -> PlannedJob:
    return PlannedJob(job.name, str(next(iter(job.log), "")))
