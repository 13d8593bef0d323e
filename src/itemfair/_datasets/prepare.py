"""From a dataset's definition to its split, with an account of what was done."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from itemfair._datasets.given import VALIDATION_SHARE, join_parts, joined, with_histories
from itemfair._datasets.layouts import read_interactions
from itemfair._datasets.places import Definition, file_names, find_all, is_given_split, own_paths
from itemfair._datasets.preprocess import (
    RATIOS,
    Interactions,
    shares,
    sorted_as_published,
    split_interactions,
)
from itemfair._datasets.stored import PARTS, Split
from itemfair._errors import InputError, counted
from itemfair._files.table.kinds import Known
from itemfair._files.table.oddities import lookalike_note
from itemfair._files.table.values import Ids

CORE = 5
_PART_NAMES = {"train": "training", "valid": "validation", "test": "test"}
_HELD_OUT_USERS = (
    " If the tested users have no training rows by design, as in Mult-VAE's protocol (strong "
    "generalisation), a study cannot follow it: its models know only the users that they were "
    "trained on. Add the rows that those users may show the model to `train`, or make the lists "
    "elsewhere and give them to `itemfair score`."
)
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Prepared:
    split: Split
    raw_counts: list[int]  # users, items and interactions, before any filter
    protocol: str  # reads on from "For lastfm, "
    notes: list[str]  # warnings for the user


def prepare_split(
    dataset: str, definition: Definition, mirror: str | None, published_ties: bool = False
) -> Prepared:
    """With `published_ties`, rows of equal time are ordered as in the paper's run."""
    paths = find_all(dataset, definition, mirror)
    if paths is None:
        names = [str(path) for path in own_paths(definition).values()] or file_names(definition)[:1]
        raise InputError(
            f"{' or '.join(names)}, the file of {dataset}, is gone. "
            "Put it back, set `mirror` as before, or fetch it again with --forcerun obtain."
        )
    if is_given_split(definition):
        prepared = _as_given(paths, definition)
    else:
        prepared = _cut(paths["path"], definition, published_ties)
    _check_usable(dataset, prepared.split, is_given_split(definition))
    prepared.notes.extend(_caveats(prepared.split))
    sizes = [len(user) for user, _ in prepared.split.parts.values()]
    log.info("For %s, %s", dataset, prepared.protocol)
    log.info("%d train, %d validation, %d test", *sizes)
    return prepared


def _cut(path: Path, definition: Definition, published_ties: bool) -> Prepared:
    method, ratios = definition.get("split", "ratio"), definition.get("ratios", RATIOS)
    if method == "global_time":
        definition = {"order": "time", **definition}
    raw = read_interactions(path, definition)
    if published_ties:
        raw = sorted_as_published(raw)
    order, core = _order(raw, definition), definition.get("min_interactions", CORE)
    split = split_interactions(raw, definition.get("threshold"), core, order, method, ratios)

    steps = ["the latest row of each pair of user and item was kept"]
    if definition.get("threshold") is not None:
        steps.append(f"ratings under {definition['threshold']:g} were dropped")
    if core > 1:
        steps.append(f"users and items with fewer than {core} interactions were removed")
    filters = " and ".join(filter(None, [", ".join(steps[:-1]), steps[-1]]))
    ordered = _order_words(raw, order)
    if published_ties:
        ordered += ", with tied times in the order of RecBole's unstable sort"
    percents = "/".join(f"{float(100 * share):.3g}" for share in shares(ratios))
    cut = {
        "ratio": f"Each user's interactions were split {percents} into training, validation and "
        f"test sets, {ordered}. The last two are rounded down, to no less than one row.",
        "leave_one_out": f"With each user's interactions {ordered}, the last was held out for "
        "testing and the one before it for validation.",
        "global_time": f"All interactions were put {ordered} and split {percents} into training, "
        "validation and test sets, at two points that all users share.",
    }[method]
    counts = [len(raw.user.labels), len(raw.item.labels), len(raw.user.codes)]
    return Prepared(
        split, counts, f"{filters}. {cut}", raw.notes + _lookalikes(raw.user, raw.item, definition)
    )


def _as_given(paths: Mapping[str, Path], definition: Definition) -> Prepared:
    cut = "valid" not in paths
    given = {"train": read_interactions(paths["train"], definition, "train")}
    known = Known(given["train"].user.labels, given["train"].item.labels)
    for part in (part for part in paths if part != "train"):
        given[part] = read_interactions(paths[part], definition, part, known)
    own_rows = len(given["train"].user.codes)
    if any(raw.histories for raw in given.values()):
        given["train"] = with_histories(given)
    threshold, order = definition.get("threshold"), _order(given["train"], definition)
    rated = [_PART_NAMES[part] for part, raw in given.items() if raw.rating is not None]
    if threshold is not None and not rated:
        raise InputError(
            f"{paths['train']} and {paths['test']} have no rating column, which this dataset's "
            "`threshold` needs. Name it with `rating_column`, or change `threshold`."
        )
    split = join_parts(given, threshold, order)
    sets = "training and test sets" if cut else "training, validation and test sets"
    protocol = f"the given {sets} were used"
    if threshold is None:
        protocol += " without filtering."
    else:
        protocol += f", without the {' and '.join(rated)} ratings under {threshold:g}."
    if added := len(given["train"].user.codes) - own_rows:
        protocol += (
            f" The training set also took {counted(added, 'interaction')} that only the rows' "
            "histories held."
        )
    if cut:
        protocol += (
            f" No validation set was given, so one was cut from the training set: the last "
            f"{float(VALIDATION_SHARE):.0%} of each user's interactions, "
            f"{_order_words(given['train'], order)}."
        )
    notes = [note for raw in given.values() for note in raw.notes]
    for part, raw in given.items():
        keys = raw.user.codes.astype(np.int64) * len(raw.item.labels) + raw.item.codes
        if repeats := int(np.count_nonzero(np.diff(np.sort(keys)) == 0)):
            notes.append(f"{paths[part]}: {counted(repeats, 'repeated row')} counted once.")
    users, items = (joined([getattr(raw, r) for raw in given.values()]) for r in ("user", "item"))
    counts = [len(users.labels), len(items.labels), len(users.codes)]
    return Prepared(split, counts, protocol, notes + _lookalikes(users, items, definition))


def _lookalikes(users: Ids, items: Ids, definition: Definition) -> list[str]:
    if definition.get("verbatim_ids"):
        return []
    return lookalike_note(users.labels, "user") + lookalike_note(items.labels, "item")


def _order(raw: Interactions, definition: Definition) -> str:
    return str(definition.get("order", "random" if raw.time is None else "time"))


def _order_words(raw: Interactions, order: str) -> str:
    if order == "time":
        return f"in order of time (the column {raw.time_name})"
    return "in the file's order" if order == "file" else "in random order"


def _check_usable(dataset: str, split: Split, is_given: bool) -> None:
    for part in PARTS:
        if not len(split.parts[part][0]):
            remedy = (
                "Check its files and `threshold`, and give `valid` if users have one row each."
                if is_given
                else "Change its `ratios`, or its `split` if most rows share one time."
            )
            raise InputError(f"The {_PART_NAMES[part]} set of {dataset} is empty. {remedy}")
    rows = {part: np.bincount(split.parts[part][0], minlength=len(split.users)) for part in PARTS}
    if rows["train"].max() == len(split.items):
        raise InputError(
            f"User {split.users[int(rows['train'].argmax())].as_py()!r} of {dataset} has every "
            "item in the training set, so there is nothing to recommend. Remove this user."
        )
    for role, labels, at in (("user", split.users, 0), ("item", split.items, 1)):
        trained, tested = split.parts["train"][at], split.parts["test"][at]
        if not np.bincount(trained, minlength=len(labels))[tested].any() and (is_given or not at):
            remedy = "Ids are text, so write them alike." if is_given else "Change its `split`."
            raise InputError(
                f"The training and test sets of {dataset} have no {role} in common: one has "
                f"{labels[int(trained[0])].as_py()!r}, the other {labels[int(tested[0])].as_py()!r}"
                f". {remedy}{_HELD_OUT_USERS if is_given and not at else ''}"
            )


def _caveats(split: Split) -> list[str]:
    """What a given split or a cut in time can hold, and the paper's own split cannot."""
    train, test = split.matrix("train"), split.matrix("test")
    trained, tested = np.diff(train.indptr) > 0, np.diff(test.indptr) > 0
    notes = []
    if cold := int(np.count_nonzero(tested & ~trained)):
        notes.append(
            f"{counted(cold, 'test user')} of {np.count_nonzero(tested):,} without training "
            "interactions: the models know nothing of them, and they are scored all the same."
        )
    if untested := int(np.count_nonzero(~tested)):
        notes.append(f"{counted(untested, 'user')} without a test item, counted for fairness only.")
    if known := int(test.multiply(split.matrix("train", "valid")).count_nonzero()):
        notes.append(
            f"{counted(known, 'test pair')} of {test.nnz:,} also in the training or validation "
            "set. Models exclude what a user has seen, so these are never hits."
        )
    # A few such items arise by chance in any split, the paper's too.
    unseen = np.bincount(train.indices, minlength=len(split.items)) == 0
    if unseen.mean() > 0.01:
        notes.append(
            f"{counted(int(unseen.sum()), 'item')} of {len(unseen):,} without training "
            "interactions, which count towards the catalogue all the same."
        )
    return notes
