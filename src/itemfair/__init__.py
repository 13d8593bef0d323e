"""Measure how fairly a recommender spreads exposure over individual items.

The names below are the whole public interface. Modules that start with an underscore are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from itemfair._errors import InputError, InputWarning

if TYPE_CHECKING:
    from itemfair._scoring.analysis import bounds, ranges, stability, tradeoff
    from itemfair._scoring.api import (
        compare,
        dpfr,
        frontier,
        lorenz,
        per_group,
        per_item,
        per_user,
        rerank,
        score,
        ties,
    )

__all__ = [
    "InputError",
    "InputWarning",
    "bounds",
    "compare",
    "dpfr",
    "frontier",
    "lorenz",
    "per_group",
    "per_item",
    "per_user",
    "ranges",
    "rerank",
    "score",
    "stability",
    "ties",
    "tradeoff",
]

if not TYPE_CHECKING:
    # Loaded on first use, so that --help and the Snakefile do not wait for pandas.
    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'itemfair' has no attribute {name!r}")
        api = import_module("itemfair._scoring.api")
        return getattr(api, name, None) or getattr(
            import_module("itemfair._scoring.analysis"), name
        )

    def __dir__() -> list[str]:
        return __all__
