"""Finding what is missing: datasets before the first job, and failed jobs after the last."""

import os
from contextlib import suppress
from multiprocessing.pool import ThreadPool
from pathlib import Path

from itemfair._errors import InputError
from itemfair._workflow.jobs.logs import JobLog
from itemfair._workflow.plan.study import Study, file_name
from itemfair._workflow.records.missing import Missing
from itemfair._workflow.session.messages import say
from itemfair._workflow.session.signals import SIGNALS

DATA_RULES = ("obtain", "split")
MODEL_RULES = ("trial", "choose", "shared_search", "train", "solve", "retrain", "external_run")


def missing_datasets(study: Study, planned: list[JobLog]) -> list[Missing]:
    """Of those that the planned jobs read. Any that can be downloaded is, unless told to stop."""
    from itemfair._datasets.obtain import source_record

    def look(dataset: str) -> Missing | None:
        try:
            context = study.context
            source_record(dataset, study.definition(dataset), context.mirror, context.offline)
        except InputError as error:
            return Missing(dataset, str(error))
        except OSError as error:
            return Missing(dataset, f"Dataset {dataset} cannot be read or saved: {error}.")
        return None

    needed = {job.dataset for job in planned if job.rule in DATA_RULES}
    datasets = [dataset for dataset in study.datasets if dataset in needed]
    if not datasets:
        return []
    # Unlike an executor's, this pool's threads do not keep a stopped process alive.
    with suppress(KeyboardInterrupt), ThreadPool(len(datasets)) as pool:
        say(f"Looking for the data: {', '.join(datasets)}")
        looking = pool.map_async(look, datasets)
        while not SIGNALS.told_to_stop:
            looking.wait(0.1)
            if looking.ready():
                return [each for each in looking.get() if each]
    return []


def missing_after(study: Study, failed: list[JobLog]) -> list[Missing]:
    """The datasets and models of these jobs. A model without its main run needs no other seed."""
    found = {}
    for log in sorted(failed, key=lambda log: log.path):
        if log.rule in DATA_RULES + MODEL_RULES:
            cause, model = f"{log.failure()} See {log.path}.", study.names.get(log.model, "")
            each = Missing(log.dataset, cause, model, int(log.seed) if log.seed else None)
            found[each.what] = each
    main = {(each.dataset, each.model) for each in found.values() if each.seed is None}
    return [x for x in found.values() if x.seed is None or (x.dataset, x.model) not in main]


def is_lost(study: Study, target: str, missing: list[Missing]) -> bool:
    """Whether a target is a file of a missing dataset or model."""
    path = Path(os.path.relpath(target))
    for each in missing:
        is_of_dataset = path.is_relative_to(Path(study.results, each.dataset))
        if is_of_dataset and (not each.model or path.stem == file_name(each.model)):
            return True
    return False
