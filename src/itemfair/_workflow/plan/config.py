"""Checking the config before any job starts."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator, ValidationError
from snakemake.utils import update_config

from itemfair._datasets.places import check_definition, has_source
from itemfair._errors import InputError, suggest
from itemfair._files.layouts.registry import LAYOUTS
from itemfair._models.recbole.defaults import (
    as_numbers,
    default_hyperparameters,
    general_recommenders,
)
from itemfair._models.registry import SOLVERS
from itemfair._workflow.plan.yaml_files import read_yaml

Config = dict[str, Any]
# Their defaults, for a config/config.yaml that its owner has kept from an earlier version.
_NEWER_KEYS = {"as_published": True, "popularity": False, "tail": 0.8}


def checked(given: Mapping[str, Any], root: Path) -> Config:
    """With the catalogues, and its numbers as numbers; or an error that names what is wrong."""
    config: Config = dict(_NEWER_KEYS)
    # With config.yaml too, because Snakemake skips it for a module that is given a config.
    for name in ("config", "datasets", "models"):
        config |= read_yaml(root / f"config/{name}.yaml")
    update_config(config, given)
    schema = read_yaml(root / "workflow/schemas/config.schema.yaml")
    schema["$defs"]["layout"]["enum"] = LAYOUTS
    typed: Config = _typed(config, schema, schema["$defs"])
    _validate(typed, schema, [])
    typed["k"] = typed.pop("cutoff", typed["k"])  # --config refuses keys of one letter
    datasets, models = typed["dataset_catalogue"], typed["model_catalogue"]
    for name, definition in datasets.items():
        check_definition(name, definition)
        if not has_source(definition):
            raise InputError(
                f"dataset_catalogue.{name} has no `path` or `url`. Add one, or correct the name. "
                + suggest(name, set(datasets) - {name})
            )
    _known(typed["datasets"], datasets, "dataset", "datasets")
    _known(typed["models"], [*models, *_algorithms()], "model", "models")
    for name in typed["models"]:
        models.setdefault(name, {})
    for name, model in models.items():
        _check_model(name, model, datasets, schema)
    for name, runs in typed["external_runs"].items():
        if name in models:
            raise InputError(f"external_runs.{name} has the name of a model. Give it another.")
        _known(runs, datasets, "dataset", f"external_runs.{name}")
    for name in typed["datasets"]:
        if not typed["models"] and not any(name in r for r in typed["external_runs"].values()):
            raise InputError(f"Nothing is scored on {name}. Add to `models` or `external_runs`.")
        if typed["alpha"] < 2 and "embeddings" not in datasets[name]:
            raise InputError(
                f"An alpha under 2 needs a file at dataset_catalogue.{name}.embeddings."
            )
    return typed


def _typed(value: Any, schema: Mapping[str, Any], definitions: Mapping[str, Any]) -> Any:
    """Give values the types that the schema wants: --config passes all that is nested as text."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    wanted = schema.get("type", "string" if "enum" in schema else "")
    if wanted == "object" and value is None:
        return {}
    if isinstance(value, Mapping):
        others = schema.get("additionalProperties") or {}
        named = schema.get("properties", {})
        return {
            str(key): _typed(part, named.get(key, others), definitions)
            for key, part in value.items()
        }
    if wanted == "array" and isinstance(value, str | int | float):
        value = [value]
    if isinstance(value, list):
        return [_typed(part, schema.get("items", {}), definitions) for part in value]
    if "string" in wanted:
        if value == "null" and "null" in wanted:
            return None
        return str(value) if type(value) is int else value
    value = as_numbers(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # which no numeric rule accepts
    if isinstance(value, float) and wanted == "integer" and value.is_integer():
        return int(value)
    return float(value) if type(value) is int and "number" in wanted else value


def _validate(instance: Any, schema: Mapping[str, Any], above: list[str]) -> None:
    for error in Draft202012Validator(schema).iter_errors(instance):
        raise InputError(_explain(error, ".".join(map(str, [*above, *error.absolute_path]))))


def _explain(error: ValidationError, where: str) -> str:
    rules: Any = error.schema
    value: Any = error.instance
    if error.validator == "additionalProperties":
        key = next(key for key in value if key not in rules["properties"])
        inside = f" in {where}" if where else ""
        return f"There is no key '{key}'{inside}. {suggest(key, rules['properties'])}"
    if error.validator == "enum":
        return f"{where} cannot be {value!r}. {suggest(str(value), rules['enum'])}"
    if error.validator == "pattern":
        return f"{where} cannot be {value!r}. Give {rules['description']}."
    return f"{where}: {error.message}. config/README.md lists what each key takes."


def _known(names: Iterable[str], valid: Iterable[str], noun: str, where: str) -> None:
    valid = list(valid)
    for name in names:
        if name not in valid:
            raise InputError(f"There is no {noun} '{name}' (in {where}). {suggest(name, valid)}")


def _algorithms() -> list[str]:
    return sorted({*general_recommenders(), *SOLVERS})


def _check_model(name: str, model: Config, datasets: Iterable[str], schema: Config) -> None:
    where = f"model_catalogue.{name}"
    algorithm = model.setdefault("algorithm", name)
    _known([algorithm], _algorithms(), "algorithm", where)
    _known(model.get("per_dataset", {}), datasets, "dataset", f"{where}.per_dataset")
    _known(model.get("min_epochs", {}), datasets, "dataset", f"{where}.min_epochs")
    solver = SOLVERS.get(algorithm)
    if solver and "min_epochs" in model:
        raise InputError(f"{algorithm} has no epochs. Remove {where}.min_epochs.")
    valid = default_hyperparameters(algorithm) if solver is None else solver.defaults
    grid = [{key: value} for key, values in model.get("grid", {}).items() for value in values]
    for values in (model.get("defaults", {}), *model.get("per_dataset", {}).values(), *grid):
        _known(values, valid, "hyperparameter", where)
    for values in grid:
        _validate(
            values, {"$defs": schema["$defs"], "$ref": "#/$defs/hyperparameters"}, [where, "grid"]
        )
