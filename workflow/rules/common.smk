import re
import sys
import time

import yaml
from snakemake.logging import logger
from snakemake.utils import min_version, update_config

min_version("9.27")

# The package beside this Snakefile is the one that is digested and run.
sys.path.insert(0, str(Path(workflow.basedir, "src")))

from itemfair import InputError
from itemfair._study import messages, resources
from itemfair._study.plan import Study
from itemfair._study.outputs import TABLES, WINDOW_MODEL


def with_catalogues(given):
    merged = {}
    for name in ("datasets", "models"):
        merged.update(yaml.safe_load(Path(workflow.basedir, f"config/{name}.yaml").read_text()))
    update_config(merged, given)
    return merged


try:
    study = Study(with_catalogues(config), Path(workflow.basedir))
except InputError as error:
    sys.exit(f"Error in the config: {error}")
study.export_context()

RESULTS, REPORTS = study.results, study.reports
LOGS, TIMINGS = f"{RESULTS}/logs", f"{RESULTS}/benchmarks"
ENVIRONMENT = "../../envs/environment.yaml"
SPLIT = [
    f"{RESULTS}/{{dataset}}/split/{part}.parquet"
    for part in ("train", "valid", "test", "users", "items")
]
STARTED = time.time()


wildcard_constraints:
    dataset="[^/]+",
    model="[^/]+",
    seed=r"\d+",
    point="[0-9a-f]+",


def job(paths):
    start = "python -m itemfair._jobs {params.job:q} --log {log:q} --threads {threads}"
    return f"{start} {paths}"


def one_of(names):
    return "|".join(re.escape(name) for name in names) or "(?!)"


def reported(path, caption, category, **labels):
    return report(path, caption=f"../report/{caption}.rst", category=category, labels=labels)


def figure_outputs():
    return [
        reported(f"{REPORTS}/figures/{each.name}.pdf", each.kind, each.category, figure=each.title)
        for each in study.figures
    ]


def table_outputs():
    return [
        reported(f"{RESULTS}/{name}.csv", "tables", "Result tables", table=name) for name in TABLES
    ]


onsuccess:
    messages.announce(study, logger)


onerror:
    messages.repeat_errors(Path(LOGS), STARTED, logger)
