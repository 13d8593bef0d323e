"""Digests of the code that a job runs, because Snakemake does not look into imports."""

from functools import cache

from itemfair._code.modules import SOURCE
from itemfair._code.reach import definitions_from, digest, modules_digest, modules_from
from itemfair._files.layouts.registry import LAYOUTS
from itemfair._models.registry import SOLVERS, fitter, implementation

_LAYOUTS = "itemfair._files.layouts."


def reached_from(*modules: str) -> list[str]:
    reached = modules_from(*modules)
    if f"{_LAYOUTS}registry" not in reached:
        return reached
    return modules_from(*reached, *(_LAYOUTS + name for name in LAYOUTS))  # imported by name


@cache
def code_digest(*modules: str) -> str:
    return modules_digest(*reached_from(*modules))


@cache
def model_code(algorithm: str) -> dict[str, str]:
    """By file, the definitions that a fit can run.

    The registry counts only by its answer for this model, or adding a model would fit all again.
    """
    name = implementation(algorithm).replace(":", ".")
    own = [f"{name}.fit_all", f"{name}.fit_all_as_published"] if algorithm in SOLVERS else [name]
    entry, registry = fitter(algorithm).replace(":", "."), implementation.__module__
    files = definitions_from(entry, *own, apart_from=[registry])
    return files | {f"{registry.replace('.', '/')}.py": digest([entry, name])}


def model_digest(algorithm: str) -> str:
    return digest(model_code(algorithm))


def texts_digest() -> str:
    """Of the report's templates and captions."""
    paths = sorted(path for kind in ("j2", "rst") for path in SOURCE.glob(f"itemfair/**/*.{kind}"))
    return digest([path.read_text("utf-8") for path in paths])
