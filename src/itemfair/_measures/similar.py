"""VoCD's pairs of similar items, found a block at a time so that they fit in memory."""

from collections.abc import Iterator

import numpy as np

from itemfair._arrays import Floats

_PAIRS_AT_ONCE = 4_000_000
# Keeps two items whose cosine distance is exactly alpha similar, in spite of rounding.
_COSINE_ROUNDING = 1e-12


def similar_pairs(ascending: Floats, directions: Floats, alpha: float) -> Iterator[Floats]:
    """For the pairs whose unit vectors lie within cosine distance alpha: smaller / larger count."""
    step = max(1, _PAIRS_AT_ONCE // len(ascending))
    for start in range(0, len(ascending), step):
        stop = start + step
        distance = 1 - directions[start:stop] @ directions[:stop].T
        similar = np.tril(distance <= alpha + _COSINE_ROUNDING, start - 1)
        yield (ascending[:stop] / ascending[start:stop, None])[similar]
