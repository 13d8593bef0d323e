"""Each item's popularity, from the seen interactions of all users."""

from collections.abc import Sequence

import numpy as np

from itemfair._errors import InputError, option
from itemfair._files.pairs.pairs import Pairs
from itemfair._measures.popularity import Popularity
from itemfair._runs.inputs import Inputs
from itemfair._runs.seen import Seen
from itemfair._runs.vocabulary import Vocabulary


def count_popularity(inputs: Inputs, tables: Sequence[Pairs], tail: float) -> Popularity:
    """Users count whether or not another input has them, and a repeated pair counts once."""
    users = Vocabulary()
    user = np.concatenate([users.add(pairs.user) for pairs in tables])
    item = np.concatenate([inputs.items.find(x.item.labels)[x.item.codes] for x in tables])
    kept = (item >= 0) & (item < inputs.n_items) if inputs.catalogue is not None else item >= 0
    counts = np.bincount(Seen.of(user[kept], item[kept]).item, minlength=len(inputs.items))
    if np.count_nonzero(counts) > inputs.n_items:
        raise InputError(
            f"{option('seen')} holds {np.count_nonzero(counts):,} distinct items, but the "
            f"catalogue's size is given as {inputs.n_items:,}. Correct {option('n_items')}, or "
            "list the catalogue: --items."
        )
    return Popularity(counts, len(users), inputs.n_items, tail)
