"""Array types, and the array idioms that several layers share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[Any]  # of any width, signed or not
Floats: TypeAlias = NDArray[np.floating[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def places_in_groups(groups: Ints) -> Ints:
    """Number the members of each run of equal values from 0.

    >>> places_in_groups(np.array([4, 4, 4, 1, 7, 7])).tolist()
    [0, 1, 2, 0, 0, 1]
    """
    starts = np.flatnonzero(np.append(True, groups[1:] != groups[:-1]))
    places = np.arange(len(groups))
    places -= np.repeat(starts, np.diff(starts, append=len(groups)))
    return places


def sorting(numbers: Ints, stop: int) -> Ints:
    """The stable order of numbers from 0 to below `stop`. NumPy sorts short integers far faster."""
    return np.argsort(numbers.astype(np.min_scalar_type(stop)), kind="stable")


def is_among(keys: Ints, sorted_keys: Ints) -> Bools:
    if not len(sorted_keys):
        return np.zeros(keys.shape, dtype=bool)
    found: Bools = sorted_keys.take(np.searchsorted(sorted_keys, keys), mode="clip") == keys
    return found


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
