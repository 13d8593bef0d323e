"""The tables and figures of a study, and the result tables that each is made from."""

from collections import defaultdict
from dataclasses import replace

from itemfair._analyses import registry
from itemfair._report.document import offered
from itemfair._report.outline import Figure, Outline, Reads, Table
from itemfair._workflow.jobs.showing import Call, Drawing, Drawings


def _reads(analysis: str, stated: Reads) -> list[str]:
    return list(registry.module(analysis, "compute").TABLES if stated is None else stated)


def tables(study: Outline) -> dict[str, Table]:
    return {
        name: replace(table, reads=_reads(analysis, table.reads))
        for analysis in registry.ANALYSES
        for name, table in offered(registry.module(analysis, "show"), "tables", study).items()
    }


def figures(study: Outline) -> dict[tuple[str, str | None], list[Figure]]:
    """By analysis and dataset. Those are drawn by one job, which loads Matplotlib once."""
    found = defaultdict(list)
    for analysis in registry.ANALYSES if study.models else []:
        for figure in offered(registry.module(analysis, "show"), "figures", study):
            reads = _reads(analysis, figure.reads)
            found[analysis, figure.dataset].append(replace(figure, reads=reads))
    return dict(found)


def drawings(together: list[Figure]) -> Drawings:
    return Drawings([Drawing(Call.of(x.draw), x.subject, x.reads, x.measures) for x in together])
