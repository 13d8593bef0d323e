"""What the commands share: their outcome, and checking and writing their files."""

import json
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from itemfair._errors import InputError
from itemfair._files.writing.atomic import replacing, write_text
from itemfair._files.writing.results import csv_text
from itemfair._scoring.arguments import SINGLE_INPUTS, Settings, checked
from itemfair._scoring.options import DECLARED

_PICTURES = (".pdf", ".png", ".svg")


class Outcome(NamedTuple):
    output: str
    read: list[str]  # a line for each input
    notes: list[str]


def settings_of(arguments: Namespace) -> Settings:
    given = {name: getattr(arguments, name, None) for name in DECLARED}
    return checked({name: value for name, value in given.items() if value is not None})


def as_data(table: pd.DataFrame, form: str) -> str:
    if form == "csv":
        return csv_text(table)
    records = table.astype(object).where(table.notna(), None).to_dict("records")
    return json.dumps(records, indent=1, ensure_ascii=False) + "\n"


def check_outputs(arguments: Namespace, tables: Sequence[str | None], *plots: str | None) -> None:
    inputs = [getattr(arguments, name, None) for name in SINGLE_INPUTS]
    inputs += [*arguments.runs, *(arguments.seen or [])]
    taken = {Path(path).resolve() for path in inputs if path}
    for path in (Path(name) for name in [*tables, *plots] if name):
        if path.resolve() in taken:
            raise InputError(f"{path} is also an input or another output. Give another name.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Give the name of a file to write.")
        taken.add(path.resolve())
    for name in filter(None, tables):
        if Path(name).suffix not in (".csv", ".parquet"):
            raise InputError(f"{name}: end the name in .csv or .parquet.")
    for plot in filter(None, plots):
        if Path(plot).suffix.lower() not in _PICTURES:
            raise InputError(f"{plot}: end the name of a plot in {', '.join(_PICTURES)}.")
    if any(plots) and find_spec("matplotlib") is None:
        raise InputError("--plot needs Matplotlib: pip install matplotlib")


@contextmanager
def writing(name: str) -> Iterator[Path]:
    try:
        yield Path(name)
    except OSError as error:
        raise InputError(
            f"{name} cannot be written: {error.strerror}. Give another path."
        ) from None


def run_text(run: pd.DataFrame) -> str:
    """A run is read again, so its ids get no guard against spreadsheets' formulas."""
    return str(run.to_csv(index=False, lineterminator="\n"))


def save(name: str, table: pd.DataFrame, is_run: bool = False) -> None:
    with writing(name) as path:
        if path.suffix == ".parquet":
            with replacing(path) as temporary:
                table.to_parquet(temporary, index=False)
        else:
            write_text(path, run_text(table) if is_run else csv_text(table))
