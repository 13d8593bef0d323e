"""Sharing out the fillers' items, so that no user gets a barred or a repeated one."""

import numpy as np

from itemfair._arrays import Bools, Ints, is_among

_ROUNDS, _TRIES = 60, 8


def assign_fillers(user: Ints, item: Ints, barred: Ints, span: int) -> tuple[Ints, Bools]:
    """`item` in a new order beside `user`, and which slots still clash.

    `barred` holds user * span + item, sorted. A slot that clashes trades with a random one whose
    item it may take. If that moves the clash rather than ending it, the next round carries on.
    """
    random = np.random.default_rng(0)
    item = random.permutation(item)
    unsure = np.arange(len(item))
    for round_ in range(_ROUNDS + 1):
        keys = user * span + item
        held = np.sort(keys)
        twice = held[1:][held[1:] == held[:-1]]
        clashing = unsure[is_among(keys[unsure], barred) | is_among(keys[unsure], twice)]
        if not len(clashing) or round_ == _ROUNDS:
            break
        other = random.integers(len(item), size=(len(clashing), _TRIES))
        offers = (
            user[clashing, None] * span + item[other],
            user[other] * span + item[clashing, None],
        )
        takes, gives = (~is_among(offer, barred) & ~is_among(offer, held) for offer in offers)
        rows, choice = np.arange(len(clashing)), (2 * takes + gives).argmax(axis=1)
        pairs = np.column_stack([clashing, other[rows, choice]])[takes[rows, choice]]
        # Each slot takes part in the first trade that names it, and in no other.
        _, first, slot = np.unique(pairs.ravel(), return_index=True, return_inverse=True)
        pairs = pairs[(first[slot] == np.arange(pairs.size)).reshape(-1, 2).all(axis=1)]
        item[pairs] = item[pairs[:, ::-1]]
        unsure = np.union1d(clashing, pairs)
    stuck = np.zeros(len(item), dtype=bool)
    stuck[clashing] = True
    return item, stuck
