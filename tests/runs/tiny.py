"""Four users' lists and relevant items, and ways to write them."""

import re

import pandas as pd
import pytest
from support import close, scores

from itemfair import InputError

LISTS = {0: [3, 1, 5], 1: [3, 1, 6], 2: [3, 5, 7], 3: [3, 1, 2]}
TRUTH = {0: [1], 1: [4, 6], 2: [8], 3: [2, 3]}
SIZES = {"n_items": 10, "k": 3}
FULL = close(scores(LISTS, TRUTH, **SIZES))
FORMATS = ["frame", "csv", "parquet", "jsonl"]


def run_rows(lists=LISTS, *columns):
    rows = [(u, i, r, 1 - r / 8) for u, items in lists.items() for r, i in enumerate(items, 1)]
    table = pd.DataFrame(rows, columns=["user", "item", "rank", "score"])
    return table[["user", "item", *columns]]


def labelled_rows():
    """Every candidate with its score and its label. Those past rank 3 are relevant."""
    deep = {u: LISTS[u] + [i for i in TRUTH[u] if i not in LISTS[u]] for u in LISTS}
    rows = run_rows(deep, "score")
    rows["label"] = [int(i in TRUTH[u]) for u, i in zip(rows["user"], rows["item"], strict=True)]
    return rows.sample(frac=1, random_state=1)


def saved(table, form, write, name="table"):
    if form == "frame":
        return table
    if form == "parquet":
        return write(name, table.to_parquet(index=False))
    is_csv = form == "csv"
    return write(
        name, table.to_csv(index=False) if is_csv else table.to_json(orient="records", lines=True)
    )


def after_asking(*inputs, remedy, **options):
    """The scores with a remedy, every option of which the refusal must name."""
    options = options if "items" in options else SIZES | options
    with pytest.raises(InputError) as refusal:
        scores(*inputs, **options)
    for name in remedy:
        assert re.search(f"--{name.replace('_', '-')}\\b", str(refusal.value)), refusal.value
    return scores(*inputs, **options | remedy)
