import json
import os
import re
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from types import SimpleNamespace

from snakemake.utils import min_version

min_version("9.22")

# A workflow that is imported from an address has no such file, and uses the installed package.
with suppress(ImportError):
    import itemfair_checkout

from itemfair import InputError
from itemfair._analyses import registry
from itemfair._workflow.jobs import data, document, external, fitting, provenance
from itemfair._workflow.jobs import showing, summary, typesetting
from itemfair._workflow.plan import exhibits
from itemfair._workflow.plan.describing import describe
from itemfair._workflow.plan.resources import EARLY, FIRST, Needs
from itemfair._workflow.plan.root import ROOT
from itemfair._workflow.plan.study import Study
from itemfair._workflow.records import digests
from itemfair._workflow.session.session import Session

try:
    study = Study(config, ROOT)
except InputError as error:
    sys.exit(f"Error in the config: {error}")
session = Session(study, workflow)
needs = Needs(study, session.local_cores, session.job_resources)
analyses = SimpleNamespace(**{name: registry.module(name, "compute") for name in registry.ANALYSES})

RESULTS, REPORTS = study.results, study.reports
DATASET = f"{RESULTS}/{{dataset}}"
SPLIT = [f"{DATASET}/split/{x}.parquet" for x in ("train", "valid", "test", "users", "items")]
USER_ORDER = f"{DATASET}/split/user_order.parquet"  # which only a fit needs
ENVIRONMENT = "../../envs/environment.yaml"
ARGUMENTS = "{params.job:q} {params.files:q} {log:q} {threads}"
COMMAND = f'python -P "$ITEMFAIR_RUNNER" {ARGUMENTS}'
MISSING = [asdict(each) for each in study.missing]
COLUMNS = registry.columns() | summary.NOTES
# The figures that the last report has.
DRAWN = {x.name for each in exhibits.figures(study.last_outline()).values() for x in each}


# The study has read these defaults itself. This puts them in `config`, which --report shows.
configfile: ROOT / "config/config.yaml"


wildcard_constraints:
    dataset="[^/]+",
    model="[^/]+",
    seed=r"\d+",
    point="[0-9a-f]+",


def described(function, settings=None, uses=(), reads=(), dataset=None):
    """The param of a job that runs `function`. Its settings come from the config, unless given."""
    asked = function.__annotations__
    if settings is None and "settings" in asked:
        settings = study.settings(asked["settings"], dataset)
    models = study.models[dataset] if "runs" in asked else []
    return describe(function, settings, uses, models, {name: COLUMNS[name] for name in reads})


def call(function, settings=None, uses=(), reads=()):
    """The same for a rule, whose `settings` are a function of its wildcards."""
    return lambda w: described(function, settings and settings(w), uses, reads, w.get("dataset"))


def named_files(wildcards, input, output, resources):
    """What a job needs beside its settings. Snakemake tracks no param made from file names."""
    files = {
        name: [paths] if isinstance(paths, str) else list(paths)
        for name, paths in [*input.items(), *output.items()]
    }
    readers = {"dataset": str, "model": study.names.get, "seed": int}
    labels = {key: readers[key](value) for key, value in wildcards.items() if key in readers}
    given = {"files": files, "labels": labels, "outputs": list(output)}
    return json.dumps(given | {"hide_gpus": session.hides_gpus(resources)})


def log_file(job):
    """`job` is [dataset/][seeds/seed/]rule[/model[/point]], with wildcards for all but the rule."""
    return f"{RESULTS}/logs/{job}.log"


def benchmark_file(job):
    return f"{RESULTS}/benchmarks/{job}.tsv"


def gathering(columns):
    """The param of a job that gathers parts into the tables with these columns."""
    return call(summary.tables, lambda w: summary.Gather(columns, study.models))


def table_job(latex_table):
    make = showing.Call.of(latex_table.make)
    return described(showing.table, make, [make.function.partition(":")[0]], latex_table.reads)


def tables_of(*names):
    """The result tables of these analyses."""
    return [table(x) for name in names for x in getattr(analyses, name).TABLES]


def table(name):
    return f"{RESULTS}/{name}.csv"


def tables(names):
    """Result tables, as a rule's outputs."""
    return {x: reported(table(x), "../report/tables.rst", "Result tables", table=x) for x in names}


def reported(path, caption, category, **labels):
    return report(path, caption=str(caption), category=category, labels=labels)


def figure_output(analysis, figure):
    caption = Path(getattr(analyses, analysis).__file__).with_name(f"{figure.kind}.rst")
    path = f"{REPORTS}/figures/{figure.name}.pdf"
    if figure.name not in DRAWN:  # what it shows is missing, so --report must not ask for it
        return path
    return reported(path, caption, analysis.capitalize(), figure=figure.heading)


def per_dataset(part, datasets=study.models):
    """This part's file, by dataset."""
    return {name: [f"{RESULTS}/{name}/parts/{part}.json"] for name in datasets}


def per_run(pattern, further=False):
    """The parts of every run, or of every further seed's, by dataset."""
    return {name: study.files(name, f"parts/{pattern}", further) for name in study.models}


def parts_of(analysis):
    """The parts that hold an analysis's rows: groups of them, each by dataset."""
    return PARTS.get(analysis, [per_dataset(analysis)])


def listed(groups, dataset=None):
    """Their files, or those of one dataset."""
    return [x for each in groups for name in each if dataset in (None, name) for x in each[name]]


def sources(names, dataset):
    """The files to read these result tables from, for one dataset or for all.

    That is a table itself, unless making it would take more than the parts that hold those rows.
    """
    found = []
    for analysis, module in vars(analyses).items():
        for name in filter(module.TABLES.__contains__, names):
            needed = listed(ROWS_FROM.get(name, parts_of(analysis)), dataset)
            found += [table(name)] if needed == listed(parts_of(analysis)) else needed
    return list(dict.fromkeys(found))


def rows_of(names):
    return lambda wildcards: sources(names, wildcards.dataset)


def runs(wildcards):
    return study.files(wildcards.dataset, "runs/{}.parquet")


def network_files(pattern):
    return lambda wildcards: list(study.network_files(wildcards.dataset, pattern))


def one_of(names):
    return "|".join(re.escape(name) for name in names) or "(?!)"
