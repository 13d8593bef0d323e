"""A further pass: the user's command once more, through Snakemake's API, and without handlers."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import filterfalse
from pathlib import Path

from snakemake.api import SnakemakeApi
from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

from itemfair._workflow.jobs.logs import JobLog
from itemfair._workflow.plan.study import Study
from itemfair._workflow.records.missing import COMMAND
from itemfair._workflow.session.events import JobEvents
from itemfair._workflow.session.progress import Progress
from itemfair._workflow.session.signals import SIGNALS
from itemfair._workflow.session.undocumented import LOGGER, Engine, Settings


def without(settings: Settings, is_lost: Callable[[str], bool]) -> Settings | None:
    """None if the user named targets, and all are lost."""
    named = settings.dag.targets, settings.dag.forcerun
    targets, forced = (frozenset(filterfalse(is_lost, names)) for names in named)
    if settings.dag.targets and not targets:
        return None
    return replace(settings, dag=replace(settings.dag, targets=targets, forcerun=forced))


def unforced(settings: Settings) -> Settings:
    dag = replace(settings.dag, forceall=False, forcetargets=False, forcerun=frozenset())
    return replace(settings, dag=dag)


def run(study: Study, engine: Engine, settings: Settings, command: str) -> list[JobLog] | None:
    """Run without what `command` has found missing. None on success, or else the failed jobs."""
    with _nested(settings, command) as api:
        jobs = JobEvents(study.results)
        progress = Progress(study, engine, jobs, when_up_to_date=lambda: None)

        def start(total: int) -> None:
            SIGNALS.listen()
            progress.start(total)

        jobs.when_planned = start
        LOGGER.addHandler(jobs)
        try:
            _execute(api, settings)
            return None
        except KeyboardInterrupt:
            pass
        except Exception as error:
            api.print_exception(error)
        finally:
            progress.stop()
            SIGNALS.listen()
    return jobs.failed_logs()


@contextmanager
def _nested(settings: Settings, command: str) -> Iterator[SnakemakeApi]:
    handlers = list(LOGGER.handlers)
    os.environ[COMMAND] = command
    try:
        with SnakemakeApi(settings.output) as api:
            yield api
    finally:
        del os.environ[COMMAND]
        for handler in handlers:  # the API has taken the first pass's off
            LOGGER.addHandler(handler)


def _execute(api: SnakemakeApi, settings: Settings) -> None:
    options = dict(settings.execution)
    # The first pass still holds the lock.
    execution = replace(options["execution_settings"], lock=False, no_hooks=True)
    options["execution_settings"] = execution
    scheduler = SchedulerPluginRegistry().get_plugin(options["scheduling_settings"].scheduler)
    if defaults := getattr(scheduler, "settings_cls", None):
        options["scheduler_settings"] = defaults()
    workflow = api.workflow(snakefile=settings.snakefile, workdir=Path.cwd(), **settings.workflow)
    workflow.dag(settings.dag).execute_workflow(settings.executor, **options)
