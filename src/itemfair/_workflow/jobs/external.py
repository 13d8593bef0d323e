"""Check a user's own run against a split, and store it like a model's."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itemfair._analyses.parts import Tables
from itemfair._datasets.stored import PARTS, StoredRun, read_split, write_run
from itemfair._errors import InputError
from itemfair._files.table.column_names import listed
from itemfair._files.table.kinds import ITEMS, SEEN, TEST
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import shuffle_ties
from itemfair._runs.evaluation import Sources, read_evaluation
from itemfair._runs.vocabulary import Vocabulary
from itemfair._seed import SEED

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ExternalRun:
    path: str
    sha256: str | None
    options: dict[str, Any]  # how to read the file


def store(settings: ExternalRun, parts: list[Path], run: Path, ties: Path) -> Tables:
    folder, source, path = parts[0].parent, settings.options, Path(settings.path).expanduser()
    split = read_split(folder)
    train, valid, test = (pd.read_parquet(folder / f"{part}.parquet") for part in PARTS)
    sources = Sources(
        {"run": path},
        test,
        items=split.items.to_pylist(),
        seen=[pd.concat([train, valid])],
        drop_seen=source.get("drop_seen", False),
    )
    # The split's own files leave no doubt, whatever its ids look like.
    options = source | {kind.layout_option: "rows" for kind in (TEST, ITEMS, SEEN)}
    for role in ("user", "item"):  # the entry's names are those of its run
        if f"{role}_column" in options:
            options.setdefault(f"run_{role}_column", options.pop(f"{role}_column"))
    if "model" in source and "model_column" not in source:
        raise InputError(f"{path} has a `model` to choose, but no `model_column`. Name it.")
    if "users" in source:
        options["users"] = Path(source["users"]).expanduser()
    given = read_evaluation(sources, Parameters(), options)
    for line in given.read:
        log.info("Read %s", line)
    if len(given.runs) > 1:
        raise InputError(
            f"{path} holds the models {listed(list(given.runs))}. Give each an entry of its own in "
            "`external_runs`, and choose it with `model`."
        )
    (only,) = given.runs.values()
    lists, score = only.lists, only.score
    if lists.has_rounds:
        raise InputError(f"{path} has several rounds. Give one, or use `itemfair score`.")
    user = Vocabulary(split.users).find(given.users.labels)[lists.user]
    if (user < 0).any():
        raise InputError(
            f"{path}: user {given.users[lists.user[np.argmax(user < 0)]]!r} is not in the split of "
            f"{folder.parent.name}. Recommend to the users in {folder / 'users.parquet'}."
        )
    items = Vocabulary(split.items).find(given.items.labels)
    if (unknown := items[lists.item] < 0).any():
        raise InputError(
            f"{path}: item {given.items[lists.item[unknown.argmax()]]!r} has spaces around it in "
            f"the split of {folder.parent.name}. Leave it out, or set `verbatim_ids: false`."
        )
    score = np.full(len(user), np.nan) if score is None else score
    order = np.argsort(user, kind="stable")
    for target, version in ((run, lists), (ties, shuffle_ties(lists, score, SEED))):
        slots = (user, items[version.item], lists.position + 1, score)
        write_run(target, StoredRun(*(column[order] for column in slots)), split)
    return {"notes": pd.DataFrame({"level": "warning", "note": given.notes})}
