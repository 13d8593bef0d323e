"""From raw interactions to a split: deduplicate, binarise, keep the core, order and cut."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from itemfair._arrays import Bools, Floats, Ints, places_in_groups
from itemfair._datasets.stored import Split
from itemfair._errors import InputError
from itemfair._files.values import Ids

SPLIT_SEED = 2020


@dataclass(frozen=True)
class Interactions:
    user: Ids
    item: Ids
    rating: Floats | None = None
    time: Ints | Floats | None = None


def kept_rows(raw: Interactions, threshold: float | None, core: int) -> Ints:
    """The rows that survive, in file order."""
    user, item = raw.user.codes.astype(np.int64), raw.item.codes.astype(np.int64)
    by_time = np.arange(len(user)) if raw.time is None else np.argsort(raw.time, kind="stable")
    latest_first = by_time[::-1]
    _, first = np.unique((user * len(raw.item.labels) + item)[latest_first], return_index=True)
    rows = np.sort(latest_first[first])
    if threshold is not None and raw.rating is not None:
        rows = rows[raw.rating[rows] >= threshold]

    def frequent(codes: Ints) -> Bools:
        return np.bincount(codes)[codes] >= core

    while not (keep := frequent(user[rows]) & frequent(item[rows])).all():
        rows = rows[keep]
    return rows


def torch_permutation(size: int, seed: int) -> Ints:
    """What torch.randperm gives for this seed, without torch and whatever its version.

    Both libraries seed the Mersenne Twister alike, and torch shuffles from the front.
    """
    draws = np.random.RandomState(seed).randint(0, 2**32, size, dtype=np.uint32)
    places = np.arange(size)
    order = places.tolist()
    for here, there in enumerate((places + draws % (size - places)).tolist()):
        order[here], order[there] = order[there], order[here]
    return np.array(order)


def split_interactions(raw: Interactions, threshold: float | None, core: int, order: str) -> Split:
    rows = kept_rows(raw, threshold, core)
    user, user_codes = pd.factorize(raw.user.codes[rows])
    item, item_codes = pd.factorize(raw.item.codes[rows])
    if len(item_codes) < 2 or np.bincount(user).max() < 3:
        raise InputError(
            f"Filtering leaves {len(rows):,} of {len(raw.user.codes):,} interactions, too few to "
            "split. Lower this dataset's `min_interactions` or `threshold`."
        )
    if order == "time" and raw.time is not None:
        sequence = np.argsort(raw.time[rows], kind="stable")
    else:
        sequence = torch_permutation(len(rows), SPLIT_SEED)
    sequence = sequence[np.argsort(user[sequence], kind="stable")]
    user, item = user[sequence], item[sequence]

    size = np.bincount(user)[user]
    from_end = size - places_in_groups(user)
    # A user with fewer than three rows keeps one for training, and the test set comes first.
    in_test = np.minimum(np.maximum(size // 10, 1), size - 1)
    held_out = np.minimum(2 * in_test, size - 1)
    masks = {
        "train": from_end > held_out,
        "valid": (from_end > in_test) & (from_end <= held_out),
        "test": from_end <= in_test,
    }
    parts = {part: (user[mask], item[mask]) for part, mask in masks.items()}
    return Split(raw.user.labels.take(user_codes), raw.item.labels.take(item_codes), parts)
