"""From a dataset's definition to its split, with an account of what was done."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from itemfair._datasets.clock import periods_between
from itemfair._datasets.given import VALIDATION_SHARE, join_parts, with_histories
from itemfair._datasets.layouts import read_interactions
from itemfair._datasets.places import file_names, find_all, is_given_split, own_paths
from itemfair._datasets.preprocess import (
    Interactions,
    sorted_as_published,
    split_interactions,
    without_cold_users,
)
from itemfair._datasets.protocol import Definition, Protocol, in_words
from itemfair._datasets.stored import PARTS, Split
from itemfair._errors import InputError, counted
from itemfair._files.pairs.oddities import lookalike_note
from itemfair._files.table.kinds import Known
from itemfair._files.table.values import Ids, joined

_PART_NAMES = {"train": "training", "valid": "validation", "test": "test"}
_HELD_OUT_USERS = (
    " If the tested users have no training rows by design, as in Mult-VAE's protocol (strong "
    "generalisation), a study cannot follow it: its models know only the users that they were "
    "trained on. Add the rows that those users may show the model to `train`, or make the lists "
    "elsewhere and give them to `itemfair score`."
)
_NO_VALIDATION = (
    "There is no validation set, so a network runs all its epochs, and the last one is kept."
)
_OF_COLD_USERS = {
    "test": "they are scored all the same, which can change the order of the models",
    "valid": "they help to choose epochs and hyperparameters all the same",
}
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
    protocol, is_given = Protocol.of(definition), is_given_split(definition)
    if is_given:
        prepared = _as_given(dataset, paths, definition, protocol)
    else:
        prepared = _cut(dataset, paths["path"], definition, protocol, published_ties)
    _check_usable(dataset, prepared.split, is_given)
    if protocol.drops_cold_users:
        prepared = _drop_cold_users(dataset, prepared, protocol)
    if not protocol.has_validation:
        prepared = replace(prepared, protocol=f"{prepared.protocol} {_NO_VALIDATION}")
    prepared.notes.extend(_caveats(prepared.split))
    sizes = [len(user) for user, _ in prepared.split.parts.values()]
    log.info("For %s, %s", dataset, prepared.protocol)
    log.info("%d train, %d validation, %d test", *sizes)
    return prepared


def _cut(
    dataset: str, path: Path, definition: Definition, protocol: Protocol, published_ties: bool
) -> Prepared:
    if protocol.method == "global_time":
        definition = {"order": "time", **definition}
    raw = read_interactions(path, definition)
    if published_ties:
        raw = sorted_as_published(raw)
    order, periods = _order(raw, definition), None
    remedy = "Change its `ratios`, or its `split` if most rows share one time."
    if protocol.cuts:
        periods, span = periods_between(raw, protocol.cuts)
        remedy = (
            f"Its `cut_at` is {' and '.join(map(in_words, protocol.cuts))}, and before filtering "
            f"its times run {span}. Move the cut to where there are rows."
        )
    split = split_interactions(
        raw,
        protocol.threshold,
        protocol.least,
        order,
        protocol.method,
        protocol.ratios,
        protocol.has_validation,
        periods,
    )
    _refuse_empty(dataset, split, protocol, remedy)

    ordered = _order_words(raw, order)
    if published_ties:
        ordered += ", with tied times in the order of RecBole's unstable sort"
    words = f"{protocol.filter_words()}. {protocol.cut_words(ordered)}"
    counts = [len(raw.user.labels), len(raw.item.labels), len(raw.user.codes)]
    return Prepared(split, counts, words, raw.notes + _lookalikes(raw.user, raw.item, definition))


def _as_given(
    dataset: str, paths: Mapping[str, Path], definition: Definition, protocol: Protocol
) -> Prepared:
    cut = protocol.has_validation and "valid" not in paths
    given = {"train": read_interactions(paths["train"], definition, "train")}
    known = Known(given["train"].user.labels, given["train"].item.labels)
    for part in (part for part in paths if part != "train"):
        given[part] = read_interactions(paths[part], definition, part, known)
    own_rows = len(given["train"].user.codes)
    if any(raw.histories for raw in given.values()):
        given["train"] = with_histories(given)
    threshold, order = protocol.threshold, _order(given["train"], definition)
    rated = [_PART_NAMES[part] for part, raw in given.items() if raw.rating is not None]
    if threshold is not None and not rated:
        raise InputError(
            f"{paths['train']} and {paths['test']} have no rating column, which this dataset's "
            "`threshold` needs. Name it with `rating_column`, or change `threshold`."
        )
    split = join_parts(given, threshold, order, cut)
    remedy = (
        "Check its files and `threshold`. If users have one row each, give `valid` a file or false."
    )
    _refuse_empty(dataset, split, protocol, remedy)
    sets = "training, validation and test sets" if "valid" in paths else "training and test sets"
    words = f"the given {sets} were used"
    if threshold is None:
        words += " without filtering."
    else:
        words += f", without the {' and '.join(rated)} ratings under {threshold:g}."
    if added := len(given["train"].user.codes) - own_rows:
        words += (
            f" The training set also took {counted(added, 'interaction')} that only the rows' "
            "histories held."
        )
    if cut:
        words += (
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
    return Prepared(split, counts, words, notes + _lookalikes(users, items, definition))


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


def _refuse_empty(dataset: str, split: Split, protocol: Protocol, remedy: str) -> None:
    for part in PARTS:
        if not len(split.parts[part][0]) and (part != "valid" or protocol.has_validation):
            raise InputError(f"The {_PART_NAMES[part]} set of {dataset} is empty. {remedy}")


def _drop_cold_users(dataset: str, prepared: Prepared, protocol: Protocol) -> Prepared:
    split = without_cold_users(prepared.split)
    remedy = "None of its users has training rows, so `drop_cold_users` removed them all."
    _refuse_empty(dataset, split, protocol, f"{remedy} Change the split, or set `valid: false`.")
    words = "Every user has training rows, so none was removed for lack of them."
    if dropped := len(prepared.split.users) - len(split.users):
        words = (
            f"Users without training rows were removed from all sets: {dropped:,} of "
            f"{len(prepared.split.users):,}. Their items stay in the catalogue."
        )
    return replace(prepared, split=split, protocol=f"{prepared.protocol} {words}")


def _check_usable(dataset: str, split: Split, is_given: bool) -> None:
    rows = np.bincount(split.parts["train"][0])
    if rows.max() == len(split.items):
        raise InputError(
            f"User {split.users[int(rows.argmax())].as_py()!r} of {dataset} has every "
            "item in the training set, so there is nothing to recommend. Remove this user."
        )
    for role, labels, at in (("user", split.users, 0), ("item", split.items, 1)):
        trained, tested = split.parts["train"][at], split.parts["test"][at]
        if not np.bincount(trained, minlength=len(labels))[tested].any() and (is_given or not at):
            remedy = (
                "Ids are text, so write them alike."
                if is_given
                else "Change its `split` or where it is cut."
            )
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
    for part, effect in _OF_COLD_USERS.items():
        is_held = np.diff(split.matrix(part).indptr) > 0
        if cold := int(np.count_nonzero(is_held & ~trained)):
            share = 100 * cold / is_held.sum()
            notes.append(
                f"{counted(cold, f'{_PART_NAMES[part]} user')} of {is_held.sum():,} "
                f"({share:.{0 if share >= 1 else 2}f}%) without training interactions: the models "
                f"know nothing of them, and {effect}. `drop_cold_users: true` leaves them out."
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
