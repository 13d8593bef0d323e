"""The jobs that draw an analysis's figures, and write and compile the report."""

import logging
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from itemfair._analyses import registry
from itemfair._errors import InputError
from itemfair._files.writing.atomic import read_json, replacing, write_text
from itemfair._report.document import offered, render
from itemfair._report.outline import Figure, Outline, Table
from itemfair._report.results import Results
from itemfair._report.style import saved

_PASSES = 3  # the table of contents moves the pages that it lists
log = logging.getLogger(__name__)


def figures_of(analysis: str, study: Outline) -> list[Figure]:
    return list(offered(registry.module(analysis, "show"), "figures", study))


def figure_names(study: Outline) -> set[str]:
    analyses = registry.ANALYSES if study.models else []
    return {figure.name for analysis in analyses for figure in figures_of(analysis, study)}


def also_read(analysis: str) -> list[str]:
    """The other analyses' result tables that its figures need."""
    return list(getattr(registry.module(analysis, "show"), "ALSO_READ", []))


def latex_tables(study: Outline) -> dict[str, Table]:
    shows = registry.modules("show")
    return {name: x for show in shows for name, x in offered(show, "tables", study).items()}


@dataclass(frozen=True)
class Drawing:
    analysis: str
    study: Outline


def draw(settings: Drawing, results: Results, figures: list[Path]) -> None:
    for figure, path in zip(figures_of(settings.analysis, settings.study), figures, strict=True):
        with saved(path) as canvas:
            figure.draw(canvas, results, figure.subject)


@dataclass(frozen=True)
class Document:
    study: Outline
    texts: str  # a digest of the templates and captions


def document(settings: Document, results: Results, provenance: Path, tex: Path) -> None:
    for name, table in latex_tables(settings.study).items():
        write_text(tex.parent / f"tables/{name}.tex", table(results))
    facts = read_json(provenance)
    shows, paper = registry.modules("show"), len(registry.PAPER)
    write_text(tex, render(shows[:paper], shows[paper:], settings.study, results, facts))


def typeset(tex: Path, pdf: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        flags = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        for _ in range(_PASSES):
            command = ["pdflatex", *flags, f"-output-directory={scratch}", tex.name]
            done = subprocess.run(command, cwd=tex.parent, capture_output=True, errors="replace")
            if done.returncode:
                break
        log.info("%s", done.stdout)
        if done.returncode:
            cause = next((line for line in done.stdout.splitlines() if line.startswith("!")), "")
            raise InputError(
                f"pdflatex failed on {tex}: {cause} The results are complete. If a package is "
                "missing, install it (Debian: apt-get install texlive-latex-recommended)."
            )
        with replacing(pdf) as temporary:
            shutil.copyfile(Path(scratch, tex.with_suffix(".pdf").name), temporary)
