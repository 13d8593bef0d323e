"""The jobs that obtain and split a dataset."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itemfair._analyses.parts import Tables
from itemfair._datasets.prepare import prepare_split
from itemfair._datasets.stored import Split, write_split
from itemfair._files.writing.atomic import write_json
from itemfair._workflow.jobs.job import Context

_COUNTED = ("users", "items", "interactions")
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Source:
    dataset: str
    definition: dict[str, Any]
    fingerprint: str


def obtain(settings: Source, context: Context, record: Path) -> None:
    from itemfair._datasets.obtain import source_record

    found = source_record(settings.dataset, settings.definition, context.mirror, context.offline)
    write_json(record, {"dataset": settings.dataset, **found, "fingerprint": settings.fingerprint})


@dataclass(frozen=True)
class Preprocessing:
    dataset: str
    definition: dict[str, Any]
    published: dict[str, list[int]] | None  # the paper's counts, by stage
    published_ties: bool  # whether rows of equal time are ordered as in the paper's run
    published_histogram: list[int] | None  # of the test set, if this should be the paper's split


def _against_the_papers_split(
    split: Split, theirs: list[int], has_their_counts: bool
) -> tuple[pd.DataFrame, list[str]]:
    """How many items have 0, 1 and so on rows in the test set. Equal counts prove less."""
    rows = np.bincount(split.parts["test"][1], minlength=len(split.items))
    ours = np.bincount(np.minimum(rows, len(theirs) - 1), minlength=len(theirs)).tolist()
    table = pd.DataFrame({"test_rows": range(len(theirs)), "items": ours, "published": theirs})
    if ours == theirs:
        return table, []
    cause = (
        "The counts are the paper's, so the likely cause is another order of rows in the file."
        if has_their_counts
        else "The data itself differs, and the file may have another order of rows too."
    )
    return table, [
        "This is not the paper's split, so no score is expected to match: the items' numbers of "
        f"test rows differ from the authors' (test_histograms.csv). {cause} Use the file as it "
        "was published, or RecBole's atomic file, which the authors read."
    ]


def preprocess(settings: Preprocessing, context: Context, split: list[Path]) -> Tables:
    ties = settings.published_ties
    prepared = prepare_split(settings.dataset, settings.definition, context.mirror, ties)
    made, notes, rows = prepared.split, list(prepared.notes), []
    write_split(split[0].parent, made)
    kept = [len(made.users), len(made.items), sum(len(user) for user, _ in made.parts.values())]
    for stage, counts in {"raw": prepared.raw_counts, "preprocessed": kept}.items():
        log.info("%s: %d users, %d items, %d interactions", stage, *counts)
        sparsity = 1 - counts[2] / (counts[0] * counts[1])
        rows.append(
            {"stage": stage, **dict(zip(_COUNTED, counts, strict=True)), "sparsity": sparsity}
        )
        theirs = settings.published[stage] if settings.published else counts
        if theirs != counts:
            pairs = zip(_COUNTED, counts, theirs, strict=True)
            differing = ", ".join(f"{a:,} {noun} against {b:,}" for noun, a, b in pairs if a != b)
            notes.append(f"The {stage} counts differ from the paper's: {differing}.")
    histogram = pd.DataFrame()
    if settings.published and settings.published_histogram:
        has_counts = kept == settings.published["preprocessed"]
        histogram, doubts = _against_the_papers_split(
            made, settings.published_histogram, has_counts
        )
        notes += doubts
    return {
        "test_histograms": histogram,
        "datasets": pd.DataFrame(rows),
        "protocols": pd.DataFrame({"protocol": [prepared.protocol]}),
        "ties_in_time": pd.DataFrame({"as_published": [ties]}),
        "notes": pd.DataFrame({"level": "warning", "note": notes}),
    }
