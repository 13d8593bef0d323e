"""Telling several runs from one, and naming them."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itemfair._arrays import Floats, Ints
from itemfair._errors import InputError
from itemfair._files.formats.content import STANDARD_INPUT
from itemfair._files.formats.foreign import (
    are_like_two_runs,
    is_collection,
    is_sparse,
    is_table,
    is_tensor,
    native,
    never_rise,
    scored_pair,
)
from itemfair._files.formats.objects import are_fields, is_nested_record
from itemfair._files.read import is_path
from itemfair._files.table.column_names import is_header
from itemfair._files.table.kinds import RUN, Reading

_TELLING_CELLS = 8  # fewer ids may fall along every row by chance, as scores do


class Several(tuple[Any, ...]):
    """Runs that were given one by one, whatever each of them looks like."""


def _is_whole(value: Any) -> bool:
    """Whether a value can only be a whole input."""
    return is_path(value) or is_table(value) or is_sparse(value) or getattr(value, "ndim", 0) == 2


def _is_whole_run(value: Any, reading: Reading) -> bool:
    """Whether a value can only be a run, and not one user's list or one record."""
    if isinstance(value, Mapping):
        is_record = are_fields(value, RUN, reading) and not is_header(list(value), RUN, reading)
        if not value or is_record or not all(map(is_collection, value.values())):
            return False
        return not is_nested_record(value, RUN, reading)
    if isinstance(value, pd.Series):
        return len(value) > 0 and (value.index.nlevels > 1 or is_collection(value.iloc[0]))
    if isinstance(value, list) and value and all(isinstance(part, list) for part in value):
        return any(len(part) != 2 for part in value)  # or they could be items with their scores
    return _is_whole(value) or scored_pair(value, 2) is not None


def several_sources(given: Any, reading: Reading) -> list[Any]:
    """A list of whole inputs as it is, and anything else as one source."""
    if not isinstance(given, list | tuple):
        return [given]
    # One whole input settles it: a leave-one-out set beside it looks like one user's items.
    has_whole = any(_is_whole_run(part, reading) for part in given)
    if has_whole and all(_is_whole(part) or is_collection(part) for part in given):
        return list(given)
    return [given]


def named_runs(run: Any, reading: Reading) -> dict[str, Any]:
    if (
        isinstance(run, Mapping)
        and run
        and all(_is_whole_run(value, reading) for value in run.values())
        and not is_header([str(key) for key in run], RUN, reading)
        and not {"columns", "data"} <= run.keys()
    ):
        _refuse_single_rows(list(run.values()))
        return {str(name): source for name, source in run.items()}
    several = isinstance(run, Several)
    if not several and isinstance(run, list | tuple) and run and not scored_pair(run, 2):
        _refuse_doubtful_pair(run, "The pair of arrays")
        several = all(_is_whole_run(value, reading) for value in run)
    sources = list(run) if several else [run]
    _refuse_single_rows(sources)
    names = [
        _file_label(source) if is_path(source) else f"run{place if several else ''}"
        for place, source in enumerate(sources, 1)
    ]
    clashes = {name for name, times in Counter(names).items() if times > 1}
    names = [
        str(source) if name in clashes and is_path(source) else name
        for name, source in zip(names, sources, strict=True)
    ]
    runs: dict[str, Any] = {}
    for place, (name, source) in enumerate(zip(names, sources, strict=True), 1):
        runs[f"{name} ({place})" if name in runs else name] = source
    return runs


def _as_numbers(value: Any) -> Ints | Floats | None:
    """An array, nested lists or a frame without column names, if it holds only numbers."""
    if isinstance(value, pd.DataFrame) and isinstance(value.columns, pd.RangeIndex):
        value = value.to_numpy()
    elif isinstance(value, list):
        with suppress(ValueError):  # lists of several lengths
            value = np.array(value)
    elif is_tensor(value):
        value = native(value)
    return value if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" else None


def _refuse_doubtful_pair(value: Any, name: str) -> None:
    """Ids with counts as their scores look like two runs."""
    if not isinstance(value, tuple) or len(value) != 2:
        return
    grids = [grid for grid in map(_as_numbers, value) if grid is not None]
    if len(grids) != 2 or grids[0].ndim != 2 or grids[0].shape != grids[1].shape:
        return
    first, second = grids
    if first.shape[1] < 2 or np.isnan(first).any() or np.isnan(second).any():
        return  # scores have no padding of NaN
    only_one_falls = first.size >= _TELLING_CELLS and never_rise(first) != never_rise(second)
    types_differ = (first.dtype.kind == "f") != (second.dtype.kind == "f")
    if only_one_falls or types_differ or not are_like_two_runs(first, second):
        raise InputError(
            f"{name} could be two runs, or ids with their scores. Give two runs as a list or a "
            "dict. Give ids with scores as a dict from each user to (item, score) pairs."
        )


def _refuse_single_rows(sources: list[Any]) -> None:
    tensors = [source[-1] if isinstance(source, tuple) and source else source for source in sources]
    if len(tensors) > 1 and all(is_tensor(t) and t.ndim == 2 and len(t) == 1 for t in tensors):
        raise InputError(
            "Each tensor has one row, so they could be users' lists or runs. Give each user a "
            "tensor of one dimension, or join them with torch.cat."
        )


def _file_label(path: Any) -> str:
    """A file's name without its format.

    >>> _file_label("runs/bpr_0.5.csv.gz")
    'bpr_0.5'
    """
    if path == STANDARD_INPUT:
        return "stdin"
    return re.sub(r"(?<=.)(\.[A-Za-z]+)?(\.(gz|zip|bz2|xz|zst))?$", "", Path(path).name, count=1)
