"""Check a user's own run against a split, and store it like a model's."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itemfair._analyses.inputs import Measures, Scoring
from itemfair._analyses.notes import with_notes
from itemfair._analyses.parts import Tables
from itemfair._datasets.stored import PARTS, StoredRun, read_split, write_run
from itemfair._errors import InputError
from itemfair._files.several import named_runs
from itemfair._files.table.column_names import listed
from itemfair._files.table.kinds import ITEMS, SEEN, TEST, Reading
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import shuffle_ties
from itemfair._runs.evaluation import Evaluation, Sources, read_evaluation
from itemfair._runs.vocabulary import Vocabulary
from itemfair._seed import SEED

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ExternalRun:
    path: str
    sha256: str | None
    options: dict[str, Any]  # how to read the file
    cutoffs: list[int]
    measures: Measures


def store(settings: ExternalRun, parts: list[Path], run: Path, ties: Path) -> Tables:
    folder, source, path = parts[0].parent, settings.options, Path(settings.path).expanduser()
    split = read_split(folder)
    train, valid, test = (pd.read_parquet(folder / f"{part}.parquet") for part in PARTS)
    sources = Sources(
        named_runs(path, Reading()),
        test,
        items=split.items.to_pylist(),
        seen=[pd.concat([train, valid])],
        drop_seen=source.get("drop_seen", False),
    )
    # The split's own files leave no doubt, whatever its ids look like.
    options = source | {kind.layout_option: "rows" for kind in (TEST, ITEMS, SEEN)}
    options["only_test_users"] = settings.measures.only_test_users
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
    key = score if only.tie_key is None else only.tie_key
    order = np.argsort(user, kind="stable")
    for target, version in ((run, lists), (ties, shuffle_ties(lists, key, SEED))):
        slots = (user, items[version.item], lists.position + 1, score)
        write_run(target, StoredRun(*(column[order] for column in slots)), split)
    parameters = Scoring(split, settings.measures).parameters
    if parameters.directions is not None:
        parameters = replace(parameters, directions=parameters.directions[items])
    return {"notes": _notes(replace(given, parameters=parameters), settings.cutoffs)}


def _notes(given: Evaluation, cutoffs: list[int]) -> pd.DataFrame:
    """At each cut-off by itself, as the study's other jobs word them."""
    levels: dict[str, str] = {}
    for noted in (with_notes(given, [k]) for k in cutoffs):
        levels |= dict.fromkeys(noted.warnings, "warning") | dict.fromkeys(noted.remarks, "caveat")
    return pd.DataFrame({"level": list(levels.values()), "note": list(levels)})
