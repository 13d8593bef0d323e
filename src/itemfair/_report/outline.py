"""What is known of a study before it runs, from which each analysis lists what it will show."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from itemfair._datasets.protocol import Protocol
from itemfair._report.results import Results
from itemfair._report.style import Canvas

__all__ = ["Canvas", "Figure", "Outline", "Results", "Table"]

# The result tables that something is made from. None is all of its analysis's own.
Reads = Sequence[str] | None


@dataclass(frozen=True)
class Table:
    """`make` is a module's function, or a `partial` of one with plain values. So is `draw`."""

    make: Callable[[Results], str]  # gives a bare tabular, which any document can input
    reads: Reads = None
    dataset: str | None = None  # None for one on the whole study


@dataclass(frozen=True)
class Figure:
    """Its caption, which the HTML report shares, is <kind>.rst in the analysis's folder."""

    kind: str
    subject: str  # usually a dataset
    title: str
    draw: Callable[[Canvas, Results, str], None]  # is given the subject
    unit: str = ""  # of a subject that is no dataset
    reads: Reads = None
    measures: Sequence[str] | None = None  # if it shows only some

    @property
    def dataset(self) -> str | None:
        return None if self.unit else self.subject

    @property
    def name(self) -> str:
        return f"{self.kind}_{self.subject}"

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.subject}{self.unit})"


@dataclass(frozen=True)
class Outline:
    config: dict[str, Any]
    models: dict[str, list[str]]  # of each dataset
    published: list[str]  # the datasets on which the paper has scores to compare with
    published_counts: dict[str, dict[str, list[int]]]
    networks: list[str]  # the models that are trained anew for each seed
    missing: list[str]  # what the config asks for, but could not be made
    as_published: list[str] = field(default_factory=list)  # the datasets with the paper's quirks
    further_cutoffs: list[int] = field(default_factory=list)  # beside the config's `k`
    inferred_decimals: int | None = None  # to which validation is rounded with the quirks

    @property
    def datasets(self) -> list[str]:
        return list(self.models)

    @property
    def validated(self) -> list[str]:
        """The datasets that have a validation set."""
        entries = self.config["dataset_catalogue"]
        return [x for x in self.datasets if Protocol.of(entries[x]).has_validation]

    def each(
        self,
        kind: str,
        table: Callable[..., str],
        datasets: Iterable[str] | None = None,
        reads: Reads = None,
    ) -> dict[str, Table]:
        """`table(results, dataset)` for each dataset, under the name <kind>_<dataset>."""
        chosen = self.datasets if datasets is None else datasets
        return {f"{kind}_{x}": Table(partial(table, dataset=x), reads, x) for x in chosen}
