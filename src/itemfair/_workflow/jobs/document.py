"""The job that writes report.tex."""

from dataclasses import dataclass
from pathlib import Path

from itemfair._analyses import registry
from itemfair._files.writing.atomic import read_json
from itemfair._report.document import render
from itemfair._report.outline import Outline, Results


@dataclass(frozen=True)
class Document:
    study: Outline
    texts: str  # a digest of the templates and captions


def write(settings: Document, results: Results, provenance: Path) -> dict[str, str]:
    shows, paper = registry.modules("show"), len(registry.PAPER)
    facts = read_json(provenance)
    return {"tex": render(shows[:paper], shows[paper:], settings.study, results, facts)}
