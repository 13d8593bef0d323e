"""The config's schema, which declares each key once, and the checks that follow from it."""

import math
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from itemfair._errors import InputError, suggest
from itemfair._files.layouts.registry import LAYOUTS
from itemfair._models.recbole.defaults import as_numbers
from itemfair._workflow.plan.yaml_files import read_yaml

Config = dict[str, Any]


def read_schema(root: Path) -> Config:
    folder = root / "workflow/schemas"
    schema = read_yaml(folder / "config.schema.yaml")
    for entry in ("dataset", "model", "external_run"):
        schema["$defs"] |= read_yaml(folder / f"{entry}.schema.yaml")["$defs"]
    schema["$defs"]["layout"]["enum"] = LAYOUTS
    return schema


def defaults(schema: Mapping[str, Any]) -> Config:
    """The config in which nothing is set."""
    return {
        key: defaults(rules) if "properties" in rules else rules["default"]
        for key, rules in schema["properties"].items()
        if "properties" in rules or "default" in rules
    }


def typed(value: Any, schema: Mapping[str, Any], definitions: Mapping[str, Any]) -> Any:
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
            str(key): typed(part, named.get(key, others), definitions)
            for key, part in value.items()
        }
    if isinstance(value, date):  # as YAML reads 2022-08-01
        value = value.isoformat()
    if wanted == "array" and isinstance(value, str | int | float):
        value = [value]
    if isinstance(value, list):
        return [typed(part, schema.get("items", {}), definitions) for part in value]
    if "string" in wanted:
        if value == "null" and "null" in wanted:
            return None
        if value in ("false", "False", "true", "True") and "boolean" in wanted:
            return as_numbers(value)
        return str(value) if type(value) is int else value
    value = as_numbers(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # which no numeric rule accepts
    if isinstance(value, float) and wanted == "integer" and value.is_integer():
        return int(value)
    return float(value) if type(value) is int and "number" in wanted else value


def validate(instance: Any, schema: Mapping[str, Any], above: list[str]) -> None:
    for error in Draft202012Validator(schema).iter_errors(instance):
        keys = [key for key in error.absolute_path if isinstance(key, str)]  # no place in a list
        raise InputError(_explain(error, ".".join([*above, *keys])))


def _explain(error: ValidationError, where: str) -> str:
    rules: Any = error.schema
    value: Any = error.instance
    if error.validator == "additionalProperties":
        key = next(key for key in value if key not in rules["properties"])
        inside = f" in {where}" if where else ""
        return f"There is no key '{key}'{inside}. {suggest(key, rules['properties'])}"
    if error.validator == "enum":
        return f"{where} cannot be {value!r}. {suggest(str(value), rules['enum'])}"
    if "title" in rules:
        return f"{where} cannot be {value!r}. Give {rules['title']}."
    return f"{where}: {error.message}. config/README.md lists what each key takes."


def check_known(names: Iterable[str], valid: Iterable[str], noun: str, where: str) -> None:
    valid = list(valid)
    for name in names:
        if name not in valid:
            raise InputError(f"There is no {noun} '{name}' (in {where}). {suggest(name, valid)}")
