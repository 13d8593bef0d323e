"""The jobs that make a table, and draw an analysis's figures."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Self

from itemfair._analyses.memo import Memo
from itemfair._files.writing.atomic import replacing
from itemfair._files.writing.results import csv_text
from itemfair._report.outline import Reads, Results
from itemfair._report.style import saved


@dataclass(frozen=True)
class Call:
    """A function and its bound values, which are all of the config that it can depend on."""

    function: str
    arguments: list[Any]
    keywords: dict[str, Any]

    @classmethod
    def of(cls, function: Callable[..., Any]) -> Self:
        bound = partial(function)
        name = f"{bound.func.__module__}:{bound.func.__qualname__}"
        if "<" in name:
            raise TypeError(f"No job can call {name}. Make it a function of its module.")
        return cls(name, list(bound.args), bound.keywords)

    def __call__(self, *more: Any) -> Any:
        return resolve_name(self.function)(*self.arguments, *more, **self.keywords)


def table(settings: Call, results: Results) -> dict[str, str]:
    return {"tex": settings(results)}


@dataclass(frozen=True)
class Drawing:
    draw: Call
    subject: str
    reads: Reads
    measures: Sequence[str] | None


@dataclass(frozen=True)
class Drawings:
    figures: list[Drawing]


def draw(settings: Drawings, results: Results, figures: list[Path], memo: Memo) -> None:
    """A figure is given only the rows that it shows, and is drawn again only if those change."""
    for figure, path in zip(settings.figures, figures, strict=True):
        shown = {name: results.table(name) for name in figure.reads or []}
        for name, rows in shown.items():
            if figure.measures and "measure" in rows:
                shown[name] = rows[rows["measure"].isin(figure.measures)]
        data = [text.encode() for text in (path.name, *map(csv_text, shown.values()))]
        with replacing(path) as temporary:
            temporary.write_bytes(memo.recall(data, partial(_drawn, figure, Results(shown))))


def _drawn(figure: Drawing, results: Results) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        with saved(path := Path(scratch, "figure.pdf")) as canvas:
            figure.draw(canvas, results, figure.subject)
        return path.read_bytes()
