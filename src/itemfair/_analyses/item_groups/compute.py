"""Each run's exposure by group of items, on the datasets that name a file of groups."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from itemfair._analyses.inputs import Counting, GroupFile, Runs, Scoring, Split, Tables
from itemfair._files.read import read_table
from itemfair._files.table.kinds import GROUPS, Known, Reading
from itemfair._measures.groups import group_shares
from itemfair._runs.checks import check_columns_used
from itemfair._runs.items.groups import read_groups
from itemfair._runs.vocabulary import Vocabulary

TABLES = {
    "item_groups": "dataset model k group items catalogue_share exposure_share dcg_share "
    "relevant_share"
}


@dataclass(frozen=True)
class Grouping(Counting):
    groups: GroupFile


def compute(settings: Grouping, split: Split, runs: Runs) -> Tables:
    scoring, k, items = Scoring(split, settings.measures), settings.k, Vocabulary(split.items)
    options = settings.groups.options
    reading = Reading.of(options, GROUPS, Known(items=items.labels, is_item=items.__contains__))
    table = read_table(Path(settings.groups.path).expanduser(), "", GROUPS, reading)
    check_columns_used(reading.columns, [table])
    groups, caveats = read_groups(table, items, len(items), True, options.get("group_separator"))
    shares = [
        group_shares(scoring.lists(path).top(k), groups, scoring.relevant.item).assign(model=model)
        for model, path in runs.items()
    ]
    notes = pd.DataFrame({"level": "caveat", "note": [*table.found.notes, *caveats]})
    return {"item_groups": pd.concat(shares).assign(k=k), "notes": notes}
