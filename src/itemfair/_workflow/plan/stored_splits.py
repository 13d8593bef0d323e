"""Protecting lists that were made elsewhere from a change to the split that they were made on.

`as_published` decides the order of tied times, and so which rows are held out. Snakemake removes a
job's outputs before it starts, so this is checked while the jobs are planned.
"""

from pathlib import Path

from itemfair._datasets.prepare import prepare_split
from itemfair._datasets.stored import PARTS, Split, read_split
from itemfair._errors import InputError
from itemfair._files.writing.atomic import read_json
from itemfair._workflow.plan.study import Study


def _has_published_ties(folder: Path) -> bool:
    """Splits from before version 0.3 have no such record, and none of them has that order."""
    part = folder / "parts/split.json"
    rows = read_json(part).get("ties_in_time", []) if part.is_file() else []
    return any(row["as_published"] for row in rows)


def _pairs(split: Split) -> list[set[tuple[str, str]]]:
    return [
        set(
            zip(split.users.take(user).to_pylist(), split.items.take(item).to_pylist(), strict=True)
        )
        for user, item in (split.parts[part] for part in PARTS)
    ]


def _would_change(study: Study, dataset: str, stored: Path) -> bool:
    ties, mirror = study.has_published_ties(dataset), study.context.mirror
    try:
        new = prepare_split(dataset, study.definition(dataset), mirror, ties).split
        return _pairs(new) != _pairs(read_split(stored))
    except (InputError, OSError):  # without both at hand, nothing shows that they are the same
        return True


def check_stored_splits(study: Study) -> list[str]:
    """Stop if external runs would be scored on another split. Otherwise return any warnings."""
    warnings = []
    for dataset in study.datasets:
        folder, definition = Path(study.results, dataset), study.definition(dataset)
        is_affected = (
            study.paper.has_protocol(dataset, definition) and definition["order"] == "time"
        )
        if not is_affected or not (folder / "split/test.parquet").exists():
            continue
        was_published = _has_published_ties(folder)
        if was_published == study.has_published_ties(dataset):
            continue
        change = (
            f"The split in {folder / 'split'} has another order of tied times than "
            f"`as_published: {str(not was_published).lower()}` gives, so a rerun holds out other "
            f"rows. To keep it, set `as_published: {str(was_published).lower()}` in your config."
        )
        external = [name for name, runs in study.config["external_runs"].items() if dataset in runs]
        if not external:
            warnings.append(f"Warning: {change} Lists made on it will not fit the new split.")
        elif _would_change(study, dataset, folder / "split"):
            raise InputError(
                f"{change} Nothing has been changed, because your external runs "
                f"({', '.join(external)}) would be tested on rows that they were trained on. To "
                "take the new split, delete that folder and make those runs again on the new one."
            )
    return warnings
