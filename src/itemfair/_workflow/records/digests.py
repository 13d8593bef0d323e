"""Digests of the code that a job runs, because Snakemake does not look into imports."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from itemfair._files.layouts.registry import LAYOUTS
from itemfair._models.registry import SOLVERS, implementation
from itemfair._workflow.records.syntax import Code
from itemfair._workflow.records.syntax_cache import cached_code

SOURCE = Path(__file__).resolve().parents[3]
_MODELS = "itemfair._models."
_COMPUTING = (_MODELS, "itemfair._arrays", "itemfair._seed")
_LAYOUTS = "itemfair._files.layouts."


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def _file(module: str) -> Path:
    return SOURCE / f"{module.replace('.', '/')}.py"


@cache
def _code(module: str) -> Code:
    """A model's estimate of its cost changes no result, so it is left out."""
    ignored = ["cost"] if module.startswith(_MODELS) else []
    return cached_code(_file(module), ignored)


@cache
def _imports(module: str) -> set[str]:
    names = set(_code(module).imports)
    if module == f"{_LAYOUTS}registry":  # they are imported by name
        names.update(_LAYOUTS + name for name in LAYOUTS)
    return {name for name in names if name.startswith("itemfair.") and _file(name).is_file()}


def reached_from(*modules: str) -> list[str]:
    """These modules, and all of the package's modules that they import at any depth."""
    reached, pending = set(), list(modules)
    while pending:
        if (module := pending.pop()) not in reached:
            reached.add(module)
            pending += _imports(module)
    return sorted(reached)


@cache
def _module_digest(module: str) -> str:
    return digest(_code(module).text)


@cache
def code_digest(*modules: str) -> str:
    return digest([_module_digest(module) for module in reached_from(*modules)])


@cache
def model_digest(algorithm: str) -> str:
    """Of the code that computes a fit. Messages, file handling and other models are no part."""
    name = implementation(algorithm)
    loop = "ranking.top_k" if algorithm in SOLVERS else "training.loop"
    modules = [
        module
        for module in reached_from(name.partition(":")[0], _MODELS + loop)
        if module.startswith(_COMPUTING) and module != f"{_MODELS}registry"
    ]
    return digest([name, *map(_module_digest, modules)])


def texts_digest() -> str:
    """Of the report's templates and captions."""
    paths = sorted(path for kind in ("j2", "rst") for path in SOURCE.glob(f"itemfair/**/*.{kind}"))
    return digest([path.read_text("utf-8") for path in paths])
