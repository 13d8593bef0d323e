"""A further pass: the user's command once more, with its settings, through Snakemake's API."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from snakemake.api import SnakemakeApi
from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

from itemfair._workflow.records.missing import COMMAND
from itemfair._workflow.session.undocumented import LOGGER, Settings


def with_targets(settings: Settings, is_kept: Callable[[str], bool]) -> Settings | None:
    """None if the user named targets, and none is kept."""
    targets, forced = (
        frozenset(filter(is_kept, names)) for names in (settings.dag.targets, settings.dag.forcerun)
    )
    if settings.dag.targets and not targets:
        return None
    return replace(settings, dag=replace(settings.dag, targets=targets, forcerun=forced))


def unforced(settings: Settings) -> Settings:
    dag = replace(settings.dag, forceall=False, forcetargets=False, forcerun=frozenset())
    return replace(settings, dag=dag)


def run(settings: Settings, command: str) -> bool:
    """Run without what `command` has found missing, and say whether every job succeeded."""
    handlers = list(LOGGER.handlers)
    os.environ[COMMAND] = command
    try:
        with SnakemakeApi(settings.output) as api:
            try:
                _execute(api, settings)
            except Exception as error:
                api.print_exception(error)
                return False
        return True
    finally:
        del os.environ[COMMAND]
        for handler in handlers:  # the API has taken the first pass's off
            LOGGER.addHandler(handler)


def _execute(api: SnakemakeApi, settings: Settings) -> None:
    options = dict(settings.execution)
    # The first pass still holds the lock.
    options["execution_settings"] = replace(options["execution_settings"], lock=False)
    scheduler = SchedulerPluginRegistry().get_plugin(options["scheduling_settings"].scheduler)
    if defaults := getattr(scheduler, "settings_cls", None):
        options["scheduler_settings"] = defaults()
    workflow = api.workflow(snakefile=settings.snakefile, workdir=Path.cwd(), **settings.workflow)
    workflow.dag(settings.dag).execute_workflow(settings.executor, **options)
