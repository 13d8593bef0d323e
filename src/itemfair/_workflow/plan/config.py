"""Checking the config before any job starts."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from snakemake.utils import update_config

from itemfair._datasets.places import check_definition, has_source
from itemfair._errors import InputError, suggest
from itemfair._workflow.plan.model_config import check_models
from itemfair._workflow.plan.schema import (
    Config,
    check_known,
    defaults,
    read_schema,
    typed,
    validate,
)
from itemfair._workflow.plan.yaml_files import read_yaml


def checked(given: Mapping[str, Any], root: Path) -> Config:
    """With the catalogues, and its numbers as numbers; or an error that names what is wrong."""
    schema = read_schema(root)
    merged = defaults(schema)
    # With config.yaml too, because Snakemake skips it for a module that is given a config.
    for name in ("datasets", "models", "config"):
        update_config(merged, read_yaml(root / f"config/{name}.yaml"))
    update_config(merged, given)
    config: Config = typed(merged, schema, schema["$defs"])
    validate(config, schema, [])
    config["k"] = config.pop("cutoff", config["k"])
    _check_datasets(config)
    check_models(config, schema)
    _check_runs(config)
    return config


def _check_datasets(config: Config) -> None:
    datasets = config["dataset_catalogue"]
    for name, definition in datasets.items():
        check_definition(name, definition)
        if not has_source(definition):
            raise InputError(
                f"dataset_catalogue.{name} has no `path` or `url`. Add one, or correct the name. "
                + suggest(name, set(datasets) - {name})
            )
    check_known(config["datasets"], datasets, "dataset", "datasets")
    for name in config["datasets"]:
        if config["alpha"] < 2 and "embeddings" not in datasets[name]:
            raise InputError(
                f"An alpha under 2 needs a file at dataset_catalogue.{name}.embeddings."
            )


def _check_runs(config: Config) -> None:
    external = config["external_runs"]
    for name, runs in external.items():
        if name in config["model_catalogue"]:
            raise InputError(f"external_runs.{name} has the name of a model. Give it another.")
        check_known(runs, config["dataset_catalogue"], "dataset", f"external_runs.{name}")
    for name in config["datasets"]:
        if not config["models"] and not any(name in runs for runs in external.values()):
            raise InputError(f"Nothing is scored on {name}. Add to `models` or `external_runs`.")
