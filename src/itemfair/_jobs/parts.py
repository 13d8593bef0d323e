"""A job's rows for the result tables, which the summary gathers."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any

from itemfair._files.atomic import write_json
from itemfair._jobs.job import Job

Rows = list[dict[str, Any]]
log = logging.getLogger(__name__)


def write_part(job: Job, tables: Mapping[str, Any]) -> None:
    """Each table is a data frame or a list of rows. The job's dataset, model and k label them."""
    labels = {key: job.settings[key] for key in ("dataset", "model", "k") if key in job.settings}
    content = {
        name: [
            labels | row for row in (rows if isinstance(rows, list) else rows.to_dict("records"))
        ]
        for name, rows in tables.items()
    }
    write_json(job.path("part"), content)


def warnings(notes: Iterable[str]) -> Rows:
    """Rows for the table of notes, which also go to the log."""
    rows = [{"level": "warning", "note": note} for note in notes]
    for row in rows:
        log.warning("%s", row["note"])
    return rows
