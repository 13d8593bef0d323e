"""Assembling the report from its frame and the analyses' sections."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import jinja2

from itemfair._errors import counted
from itemfair._measures.multiple_tests import LEVEL
from itemfair._report.latex import escape, prose
from itemfair._report.numbers import joined
from itemfair._report.outline import Outline
from itemfair._report.results import Results

# LaTeX needs the braces for itself: <% blocks %>, << values >> and <# comments #>.
_JINJA = jinja2.Environment(
    *("<%", "%>", "<<", ">>", "<#", "#>"),
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_JINJA.filters.update(tex=escape, prose=prose, joined=joined, counted=counted)


def offered(show: ModuleType, what: str, *arguments: Any) -> Any:
    """What an analysis's show.py gives for `tables`, `figures` and so on. Each is optional."""
    return getattr(show, what)(*arguments) if hasattr(show, what) else {}


def _section(show: ModuleType, shared: dict[str, Any]) -> str:
    folder, study = Path(str(show.__file__)).parent, shared["study"]
    figures = offered(show, "figures", study)
    captions = {
        figure.kind: " ".join((folder / f"{figure.kind}.rst").read_text("utf-8").split())
        for figure in figures
    }
    given = shared | {"show": show, "figures": figures, "tables": offered(show, "tables", study)}
    macros = _JINJA.get_template("macros.tex.j2").make_module(given | {"captions": captions})
    template = _JINJA.from_string((folder / "section.tex.j2").read_text("utf-8"))
    return template.render(vars(macros) | given).rstrip("\n")


def render(
    paper: Sequence[ModuleType],
    extensions: Sequence[ModuleType],
    study: Outline,
    results: Results,
    provenance: Mapping[str, Any],
) -> str:
    """`paper` and `extensions` are the analyses' show.py modules."""
    shared = {"study": study, "config": study.config, "datasets": study.datasets, "level": LEVEL}
    shared |= {"results": results, "models": list(results.table("scores")["model"].unique())}
    return _JINJA.get_template("frame.tex.j2").render(
        shared,
        headline=[text for show in paper for text in offered(show, "headline", results, study)],
        abstract=[text for show in paper for text in offered(show, "abstract", results, study)],
        paper=[text for show in paper if (text := _section(show, shared))],
        extensions=[text for show in extensions if (text := _section(show, shared))],
        provenance=provenance,
    )
