"""The analyses, in the report's order. Each name is a folder here, and a target for Snakemake."""

from importlib import import_module
from types import ModuleType

PAPER = ["setup", "limits", "scores", "correlation", "extremes", "windows", "insertion"]
PAPER += ["reproduction", "claims"]
EXTENSIONS = ["significance", "seeds", "rivals", "trace", "ties", "ranges", "exposure"]
EXTENSIONS += ["joint", "frontier", "popularity_bias", "item_groups"]
ANALYSES = PAPER + EXTENSIONS


def module(analysis: str, part: str) -> ModuleType:
    return import_module(f"itemfair._analyses.{analysis}.{part}")


def modules(part: str) -> list[ModuleType]:
    return [module(name, part) for name in ANALYSES]


def columns() -> dict[str, str]:
    """Those of every result table, by its name."""
    return {name: x for each in modules("compute") for name, x in each.TABLES.items()}
